package dev.larder.router.metrics;

import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.larder.net.runtime.Clock;
import dev.larder.routing.remote.Location;
import java.util.ArrayDeque;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A router's recent traffic, as a point for each period. */
public final class History {

    private record Point(
            long unixMillis,
            double seconds,
            RequestMeter.Totals requests,
            long bytesWithin,
            long bytesAcross,
            long evictions,
            int connections) {}

    private final ArrayDeque<Point> points = new ArrayDeque<>();
    private final Location location;
    private final Clock clock;
    private final int pointsKept;
    private RequestMeter.Totals requests = RequestMeter.Totals.of(List.of());
    private long bytesWithin;
    private long bytesAcross;
    private long sampledAtMillis;
    private long evictions;

    public History(int pointsKept, Location location, Clock clock) {
        this.pointsKept = pointsKept;
        this.location = location;
        this.clock = clock;
        sampledAtMillis = clock.nowMillis();
    }

    /** Ends a period. The counts are since the start. */
    public synchronized void sample(RequestMeter.Totals now, long evictionsNow, int connections) {
        long within = location.within.bytes();
        long across = location.across.bytes();
        double seconds = Math.max(1, clock.nowMillis() - sampledAtMillis) / 1000.0;
        points.add(new Point(
                clock.unixMillis(),
                seconds,
                now.minus(requests),
                within - bytesWithin,
                across - bytesAcross,
                evictionsNow - evictions,
                connections));
        evictions = evictionsNow;
        if (points.size() > pointsKept) {
            points.remove();
        }
        sampledAtMillis = clock.nowMillis();
        requests = now;
        bytesWithin = within;
        bytesAcross = across;
    }

    /** A figure that a point does not have is null. */
    public synchronized ObjectNode since(long unixMillis) {
        ObjectNode report = JsonNodeFactory.instance.objectNode();
        var array = report.putArray("points");
        points.stream().filter(point -> point.unixMillis() > unixMillis).forEach(point -> {
            RequestMeter.Totals seen = point.requests();
            array.addObject()
                    .put("time_ms", point.unixMillis())
                    .put("requests_per_s", Math.round(seen.requests() / point.seconds()))
                    .put("errors_per_s", Math.round(seen.errors() / point.seconds()))
                    .put("hit_rate", known((double) seen.hits() / (seen.hits() + seen.misses())))
                    .put("evictions_per_s", Math.round(point.evictions() / point.seconds()))
                    .put("connections", point.connections())
                    .put("p50_us", known(Math.rint(seen.quantileMicros(0.5))))
                    .put("p99_us", known(Math.rint(seen.quantileMicros(0.99))))
                    .put("bytes_within_rack_per_s", Math.round(point.bytesWithin() / point.seconds()))
                    .put("bytes_across_racks_per_s", Math.round(point.bytesAcross() / point.seconds()));
        });
        return report;
    }

    private static @Nullable Double known(double figure) {
        return Double.isNaN(figure) ? null : figure;
    }
}
