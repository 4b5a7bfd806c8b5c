package dev.larder.routing.direct;

import dev.larder.protocol.Result;
import java.util.Map;
import java.util.TreeMap;

/**
 * The cluster and epoch whose direct clients a node's process accepts, if there are any.
 *
 * <p>A router asks for it as the statistics of {@link #GROUP}, with its own cluster and epoch in cas and number. From then on
 * the node takes no earlier epoch's, even if it is given no new map because it is to leave.
 */
public record Standing(long cluster, long epoch, long run) {
    public static final String GROUP = "direct";

    public Map<String, String> toStats() {
        return new TreeMap<>(
                Map.of("cluster", Long.toString(cluster), "epoch", Long.toString(epoch), "run", Long.toString(run)));
    }

    public static Standing fromStats(Map<String, String> stats) {
        return new Standing(
                Long.parseLong(stats.getOrDefault("cluster", "0")),
                Result.figure(stats, "epoch"),
                Result.figure(stats, "run"));
    }
}
