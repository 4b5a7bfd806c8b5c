package dev.larder.routing.racks;

import dev.larder.net.Loop;
import dev.larder.protocol.Command;
import dev.larder.protocol.Op;
import dev.larder.protocol.Options;
import dev.larder.protocol.Status;
import dev.larder.routing.LinkSettings;
import dev.larder.routing.NodesBackend;
import dev.larder.routing.SinglePool;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.LongAdder;
import org.jspecify.annotations.Nullable;

/** What all event loops of a process share under a scheme that has a pool for each rack. */
public final class Racks {
    static final String CUT_OFF = "fewer than half of the racks answer, so this rack's values may be out of date";

    final Layout layout;
    final LinkSettings links;
    final RackWatch watch;
    final FarReads farReads = new FarReads();
    final LongAdder copiesMade = new LongAdder();
    final LongAdder copyHits = new LongAdder();
    final LongAdder overflowWrites = new LongAdder();
    final LongAdder replicasRefilled = new LongAdder();

    /** The place of the rack that takes new keys while the own one is full, or -1. */
    volatile int overflowIndex = -1;

    private final LongAdder hits = new LongAdder();
    private final LongAdder misses = new LongAdder();
    private final LongAdder writes = new LongAdder();
    private final AtomicBoolean hasKeeper = new AtomicBoolean();

    public Racks(Layout layout, LinkSettings links) {
        this.layout = layout;
        this.links = links;
        watch = new RackWatch(layout.ownIndex(), links.timeoutMillis());
    }

    /** The pools are the loop's own, in the order of the layout's racks. The first loop does the background work. */
    public NodesBackend newBackend(Loop loop, List<SinglePool> pools, @Nullable SinglePool directory) {
        return new RacksBackend(this, loop, pools, directory, hasKeeper.compareAndSet(false, true));
    }

    /** Why nothing is served, or null. */
    public @Nullable String problem() {
        return watch.isCutOff() ? CUT_OFF : null;
    }

    void count(Command command, Status status) {
        if (command.op == Op.STORE) {
            writes.increment();
        } else if (command.op == Op.GET && !command.has(Options.TOUCH | Options.INSPECT) && status != Status.BULKY) {
            (status == Status.OK ? hits : misses).increment();
        }
    }

    void resetStats() {
        List.of(hits, misses, writes).forEach(LongAdder::reset);
    }

    /** Under memcached's names, in place of the nodes' own, which count notes and replicas too. */
    public Map<String, Long> stats() {
        long hit = hits.sum();
        long missed = misses.sum();
        return Map.of("cmd_get", hit + missed, "get_hits", hit, "get_misses", missed, "cmd_set", writes.sum());
    }

    public Map<String, Long> counts() {
        var counts = new LinkedHashMap<String, Long>();
        counts.put("local_copies_made", copiesMade.sum());
        counts.put("local_copy_hits", copyHits.sum());
        counts.put("overflow_writes", overflowWrites.sum());
        counts.put("replicas_refilled", replicasRefilled.sum());
        return counts;
    }
}
