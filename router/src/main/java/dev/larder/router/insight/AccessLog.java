package dev.larder.router.insight;

import dev.larder.placement.sizing.Access;
import java.util.ArrayList;
import java.util.List;

/** This router's sampled accesses, until the leader fetches them. Any thread may use it. */
final class AccessLog {
    private static final int MAX_ACCESSES = 40_000;

    /** No key has this level. */
    private static final int OFF = Long.SIZE + 1;

    private static final int UNWANTED_AFTER_MILLIS = 10_000;

    /** Keys of a lower level are not wanted. */
    volatile int level;

    private List<Access> accesses = new ArrayList<>();
    private long reads;
    private long misses;
    private long fetchedAtMillis;

    AccessLog(long nowMillis) {
        fetchedAtMillis = nowMillis;
    }

    synchronized void add(Access access) {
        accesses.add(access);
        if (accesses.size() >= MAX_ACCESSES) {
            level = OFF;
        }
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

    synchronized AccessBatch fetch(int nextLevel, long nowMillis) {
        var batch = new AccessBatch(accesses, reads, misses);
        accesses = new ArrayList<>();
        reads = 0;
        misses = 0;
        level = nextLevel;
        fetchedAtMillis = nowMillis;
        return batch;
    }
}
