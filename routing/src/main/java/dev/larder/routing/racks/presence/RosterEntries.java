package dev.larder.routing.racks.presence;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.larder.routing.pool.Presence;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/**
 * A counter for each node that has ever been out. It only grows, by one step at a time: in, leaving, out, returning, and
 * in again. So two rosters merge by taking the larger of each.
 *
 * <p>Version 1 of the stored form is {@code 1}, and then {@code NAME=COUNTER} after a space for each node, in UTF-8.
 */
record RosterEntries(SortedMap<String, Long> counters) {
    enum Stage {
        IN(Presence.IN),
        LEAVING(Presence.CHANGING),
        OUT(Presence.OUT),
        RETURNING(Presence.CHANGING);

        final Presence presence;

        Stage(Presence presence) {
            this.presence = presence;
        }
    }

    static final RosterEntries EMPTY = new RosterEntries(new TreeMap<>());

    private static final List<Stage> STAGES = List.of(Stage.values());
    private static final Pattern ENTRY = Pattern.compile(" ([^ =]+)=(\\d{1,18})");

    static RosterEntries parse(byte[] stored) {
        var counters = new TreeMap<String, Long>();
        ENTRY.matcher(new String(stored, UTF_8))
                .results()
                .forEach(entry -> counters.put(entry.group(1), Long.parseLong(entry.group(2))));
        return new RosterEntries(counters);
    }

    byte[] toBytes() {
        return counters.entrySet().stream()
                .map(entry -> " " + entry)
                .collect(Collectors.joining("", "1", ""))
                .getBytes(UTF_8);
    }

    long counter(String node) {
        return counters.getOrDefault(node, 0L);
    }

    Stage stage(String node) {
        return STAGES.get((int) (counter(node) % STAGES.size()));
    }

    RosterEntries merge(RosterEntries other) {
        var merged = new TreeMap<>(counters);
        other.counters.forEach((node, counter) -> merged.merge(node, counter, Math::max));
        return new RosterEntries(merged);
    }

    static RosterEntries of(String node, long counter) {
        return new RosterEntries(new TreeMap<>(Map.of(node, counter)));
    }
}
