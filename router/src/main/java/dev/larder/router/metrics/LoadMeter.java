package dev.larder.router.metrics;

import dev.larder.routing.remote.RemoteNode;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Each node's recent load, as exponentially weighted averages of what this router sent it. */
public final class LoadMeter {
    public record Load(double requestsPerSecond, double hitsPerSecond, double missesPerSecond) {
        /** 1 while there are no reads, so that an idle node has no cost. */
        public double hitRate() {
            double reads = hitsPerSecond + missesPerSecond;
            return reads == 0 ? 1 : hitsPerSecond / reads;
        }
    }

    private static final double NEWEST_WEIGHT = 0.3;

    private record Reading(long requests, long hits, long misses, Load load) {
        static final Reading NONE = new Reading(0, 0, 0, new Load(0, 0, 0));
    }

    private long sampledAtMillis;
    private volatile Map<RemoteNode, Reading> readings = Map.of();

    public LoadMeter(long nowMillis) {
        sampledAtMillis = nowMillis;
    }

    public Load of(RemoteNode node) {
        return readings.getOrDefault(node, Reading.NONE).load;
    }

    public void sample(List<RemoteNode> nodes, long nowMillis) {
        double seconds = Math.max(1, nowMillis - sampledAtMillis) / 1000.0;
        sampledAtMillis = nowMillis;
        var next = new HashMap<RemoteNode, Reading>();
        for (RemoteNode node : nodes) {
            Reading old = readings.getOrDefault(node, Reading.NONE);
            long requests = node.requests();
            long hits = node.hits();
            long misses = node.misses();
            next.put(
                    node,
                    new Reading(
                            requests,
                            hits,
                            misses,
                            new Load(
                                    blend(old.load.requestsPerSecond, (requests - old.requests) / seconds),
                                    blend(old.load.hitsPerSecond, (hits - old.hits) / seconds),
                                    blend(old.load.missesPerSecond, (misses - old.misses) / seconds))));
        }
        readings = next;
    }

    private static double blend(double average, double newest) {
        double blended = average + NEWEST_WEIGHT * (newest - average);
        return blended < 0.001 ? 0 : blended;
    }
}
