package dev.larder.routing.direct;

import dev.larder.protocol.Result;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A router's answer to {@link Op#MAP}, which has the cluster and the epoch that the client knows in cas and number. A later
 * version may add statistics, and a client passes over those that it does not know.
 *
 * @param leaseMillis for how long after it asked the client may use the nodes
 * @param runs for each node, the run of its process that may be used, or 0
 * @param map null if the client has this epoch's
 */
public record Grant(
        long cluster,
        long epoch,
        long leaseMillis,
        List<Long> runs,
        @Nullable DirectMap map) {
    /** How the client is to sample its load: the level of the keys for the miss curve, and the random samples a second. */
    public static final String LEVEL = "level";

    public static final String SAMPLES = "samples";

    public Map<String, String> toStats() {
        var stats = new LinkedHashMap<String, String>();
        stats.put("cluster", Long.toString(cluster));
        stats.put("epoch", Long.toString(epoch));
        stats.put("lease", Long.toString(leaseMillis));
        stats.put("runs", runs.stream().map(Object::toString).collect(Collectors.joining(" ")));
        if (map != null) {
            map.addTo(stats);
        }
        return stats;
    }

    static Grant fromStats(Map<String, String> stats) {
        return new Grant(
                Long.parseLong(stats.getOrDefault("cluster", "")),
                Result.figure(stats, "epoch"),
                Result.figure(stats, "lease"),
                Stream.of(stats.getOrDefault("runs", "").split(" ", -1))
                        .map(Long::valueOf)
                        .toList(),
                DirectMap.fromStats(stats));
    }
}
