package dev.larder.protocol;

import java.util.List;
import java.util.Map;

/**
 * A request that took long. It travels as one entry of the statistics of the group {@link #GROUP}.
 *
 * @param node where it was sent; empty on a node
 * @param key one character for each byte; empty if it has none
 */
public record SlowRequest(
        long id, long unixMillis, long micros, String command, String client, String node, String cause, String key) {
    public static final String GROUP = "slow";
    public static final String RESET = "slow reset";

    private static final int FIELDS = 7;

    public void addTo(Map<String, String> stats) {
        stats.put(
                Long.toString(id),
                String.join("\t", "" + unixMillis, "" + micros, command, client, node, cause.replace('\t', ' '), key));
    }

    public static List<SlowRequest> listFrom(Map<String, String> stats) {
        return stats.entrySet().stream()
                .map(entry ->
                        parse(Long.parseLong(entry.getKey()), entry.getValue().split("\t", FIELDS)))
                .toList();
    }

    private static SlowRequest parse(long id, String[] fields) {
        return new SlowRequest(
                id,
                Long.parseLong(fields[0]),
                Long.parseLong(fields[1]),
                fields[2],
                fields[3],
                fields[4],
                fields[5],
                fields[6]);
    }
}
