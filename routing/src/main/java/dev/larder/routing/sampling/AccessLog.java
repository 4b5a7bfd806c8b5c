package dev.larder.routing.sampling;

import dev.larder.placement.sizing.Access;
import java.util.ArrayList;
import java.util.List;

/** The sampled accesses of a router or a direct client, until they are fetched. Any thread may use it. */
public final class AccessLog {

    /** No key has this level. */
    private static final int OFF = Long.SIZE + 1;

    private static final int UNWANTED_AFTER_MILLIS = 10_000;

    /** Keys of a lower level are not wanted. */
    volatile int level;

    private final int maxAccesses;
    private List<Access> accesses = new ArrayList<>();
    private long reads;
    private long misses;
    private long fetchedAtMillis;

    public AccessLog(int maxAccesses, long nowMillis) {
        this.maxAccesses = maxAccesses;
        fetchedAtMillis = nowMillis;
    }

    /** A full log keeps fewer keys, since a gap in the history of all would make their next misses look like their first. */
    synchronized void add(Access access) {
        accesses.add(access);
        while (accesses.size() >= maxAccesses && level < OFF) {
            int raised = level + 1;
            level = raised;
            accesses.removeIf(kept -> kept.key().level() < raised);
            accesses.add(new Access(access.unixMillis(), Access.Kind.THINNED, new Access.Key(raised, ""), 0, 0));
        }
    }

    /** Takes in what a direct client has seen. */
    public synchronized void add(AccessBatch batch, long nowMillis) {
        count(batch.reads(), batch.misses(), nowMillis);
        batch.accesses().stream()
                .filter(access -> access.key().level() >= level)
                .forEach(this::add);
    }

    public int level() {
        return level;
    }

    /** Reads count only for as long as their accesses are kept. */
    synchronized void count(long moreReads, long moreMisses, long nowMillis) {
        if (level != OFF) {
            reads += moreReads;
            misses += moreMisses;
        }
        if (nowMillis - fetchedAtMillis > UNWANTED_AFTER_MILLIS) {
            fetch(OFF, nowMillis);
        }
    }

    public synchronized AccessBatch fetch(int nextLevel, long nowMillis) {
        var batch = new AccessBatch(accesses, reads, misses);
        accesses = new ArrayList<>();
        reads = 0;
        misses = 0;
        level = nextLevel;
        fetchedAtMillis = nowMillis;
        return batch;
    }
}
