package dev.larder.router.metrics;

import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.larder.net.runtime.Clock;
import dev.larder.routing.remote.Location;
import java.util.ArrayDeque;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The last quarter of an hour of a router's traffic, a point each second. */
public final class History {
    private static final int POINTS = 900;

    private record Point(
            long unixMillis, double seconds, RequestMeter.Totals requests, long bytesWithin, long bytesAcross) {}

    private final ArrayDeque<Point> points = new ArrayDeque<>();
    private final Location location;
    private final Clock clock;
    private RequestMeter.Totals requests = RequestMeter.Totals.of(List.of());
    private long bytesWithin;
    private long bytesAcross;
    private long sampledAtMillis;

    public History(Location location, Clock clock) {
        this.location = location;
        this.clock = clock;
        sampledAtMillis = clock.nowMillis();
    }

    public synchronized void sample(RequestMeter.Totals now) {
        long within = location.within.bytes();
        long across = location.across.bytes();
        double seconds = Math.max(1, clock.nowMillis() - sampledAtMillis) / 1000.0;
        points.add(new Point(
                clock.unixMillis(), seconds, now.minus(requests), within - bytesWithin, across - bytesAcross));
        if (points.size() > POINTS) {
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
