package dev.larder.routing.racks.request;

import dev.larder.protocol.Command;
import dev.larder.protocol.Op;
import dev.larder.protocol.Options;
import dev.larder.protocol.Status;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.atomic.LongAdder;

/** What a process counts of its rack scheme. All its event loops share one instance. */
public final class RackCounts {
    public final LongAdder copiesMade = new LongAdder();
    public final LongAdder copyHits = new LongAdder();
    public final LongAdder overflowWrites = new LongAdder();
    public final LongAdder replicasRefilled = new LongAdder();

    private final LongAdder hits = new LongAdder();
    private final LongAdder misses = new LongAdder();
    private final LongAdder writes = new LongAdder();

    void count(Command command, Status status) {
        if (command.op == Op.STORE) {
            writes.increment();
        } else if (command.op == Op.GET && !command.has(Options.TOUCH | Options.INSPECT) && status != Status.BULKY) {
            (status == Status.OK ? hits : misses).increment();
        }
    }

    public void resetStats() {
        List.of(hits, misses, writes).forEach(LongAdder::reset);
    }

    /** Under memcached's names, in place of the nodes' own, which count notes and replicas too. */
    public Map<String, Long> stats() {
        long hit = hits.sum();
        long missed = misses.sum();
        return new TreeMap<>(
                Map.of("cmd_get", hit + missed, "get_hits", hit, "get_misses", missed, "cmd_set", writes.sum()));
    }

    public Map<String, Long> events() {
        var counts = new LinkedHashMap<String, Long>();
        counts.put("local_copies_made", copiesMade.sum());
        counts.put("local_copy_hits", copyHits.sum());
        counts.put("overflow_writes", overflowWrites.sum());
        counts.put("replicas_refilled", replicasRefilled.sum());
        return counts;
    }
}
