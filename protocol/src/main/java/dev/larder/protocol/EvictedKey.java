package dev.larder.protocol;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * One of a sample of the items that a node has lately evicted. The sample travels as the statistics of the group {@link #GROUP}.
 *
 * @param weight how many evictions it stands for
 * @param keyStart the first bytes of its key, one to a character
 */
public record EvictedKey(long millisAgo, long weight, String keyStart) {
    public static final String GROUP = "evictions";

    public static Map<String, String> toStats(List<EvictedKey> sample) {
        var stats = new LinkedHashMap<String, String>();
        sample.forEach(key ->
                stats.put(Integer.toString(stats.size()), key.millisAgo + " " + key.weight + " " + key.keyStart));
        return stats;
    }

    public static List<EvictedKey> listFrom(Map<String, String> stats) {
        return stats.values().stream()
                .map(entry -> entry.split(" ", 3))
                .map(fields -> new EvictedKey(Long.parseLong(fields[0]), Long.parseLong(fields[1]), fields[2]))
                .toList();
    }
}
