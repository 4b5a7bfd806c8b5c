package dev.larder.routing.assignment;

import dev.larder.protocol.Result;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * What a Larder node tells the leader, as a group of statistics. Other nodes are named by their runs.
 *
 * @param run differs between two starts of the node, and is never 0
 * @param epoch that of its assignment, or 0
 * @param purged whether it has deleted all that its assignment does not give it
 * @param owedMillis for each node that it cannot send to, since how long
 */
public record NodeReport(
        long run, long epoch, boolean purged, Stop stop, List<CatchUp> catchUps, Map<Long, Long> owedMillis) {
    /** Whether the node has been told to stop. A warm one will save its items. */
    public enum Stop {
        NO,
        COLD,
        WARM
    }

    /** How far the copies that began in the epoch {@code since} have come on one other node. Broken ones have fallen too far behind. */
    public record CatchUp(long run, long since, long keys, long bytes, boolean complete, boolean broken) {}

    private static final Pattern FIGURES = Pattern.compile("catch_up(:\\d{1,18}){5}|owed(:\\d{1,18}){2}");

    public static final String GROUP = "larder_copies";

    /** Asks for the same, and lets a node that is stopping go. */
    public static final String RELEASE = "larder_release";

    public Map<String, String> toStats() {
        var stats = new LinkedHashMap<String, String>();
        stats.put("run", Long.toString(run));
        stats.put("epoch", Long.toString(epoch));
        stats.put("purged", purged ? "1" : "0");
        stats.put("stop", stop.name());
        catchUps.forEach(each -> stats.put(
                "catch_up:" + each.run + ":" + each.since,
                each.keys + ":" + each.bytes + ":" + (each.complete ? 1 : each.broken ? 2 : 0)));
        owedMillis.forEach((peer, millis) -> stats.put("owed:" + peer, Long.toString(millis)));
        return stats;
    }

    /** Passes over what it does not know. */
    public static NodeReport fromStats(Map<String, String> stats) {
        var catchUps = new ArrayList<CatchUp>();
        var owedMillis = new HashMap<Long, Long>();
        stats.forEach((name, value) -> {
            String line = name + ":" + value;
            if (FIGURES.matcher(line).matches()) {
                long[] numbers = Stream.of(line.split(":", -1))
                        .skip(1)
                        .mapToLong(Long::parseLong)
                        .toArray();
                if (numbers.length == 2) {
                    owedMillis.put(numbers[0], numbers[1]);
                } else {
                    catchUps.add(new CatchUp(
                            numbers[0], numbers[1], numbers[2], numbers[3], numbers[4] == 1, numbers[4] == 2));
                }
            }
        });
        Stop stop = Stream.of(Stop.values())
                .filter(each -> each.name().equals(stats.get("stop")))
                .findFirst()
                .orElse(Stop.NO);
        return new NodeReport(
                Result.figure(stats, "run"),
                Result.figure(stats, "epoch"),
                Result.figure(stats, "purged") == 1,
                stop,
                catchUps,
                owedMillis);
    }
}
