package dev.larder.store;

/**
 * Decides where free pages come from: dead and expired bytes first, then eviction.
 *
 * <p>Eviction is S3-FIFO (Yang, Zhang, Qiu, Yue and Rashmi, "FIFO Queues Are All You Need for Cache Eviction") on
 * segments. New items enter the small queue; those that are read there, or that come back soon after their eviction,
 * live in the main queue. {@link QueueBalance} sets the queues' sizes. Shards are compared by the age of their oldest
 * segments, so that together they act as one pair of queues.
 *
 * <p>One thread owns an instance, and holds no shard's lock when it calls, except through {@link KeyLocks}.
 */
final class Reclaimer {
    /** Bounds the cost of a choice in a very large cache, whose shards are all much alike. */
    private static final int SHARDS_COMPARED = 64;
    /** Nothing is evicted while more than one part in this many is dead. */
    private static final int DEAD_SHARE_DIVISOR = 16;
    /** These three bound the pause of one write. */
    private static final int MAX_SWEEPS = 64;

    private static final int MAX_MERCIFUL_PASSES = 24;
    /** Until the first eviction the small queue is the whole cache, and all of it may have been read. */
    private static final int MAX_EFFORT = 2500;

    private final Store store;
    private final SegmentCleaner cleaner;
    private int nextShard;
    private int sweeps;
    private int passes;

    private long mercyEndsAt;

    Reclaimer(Store store) {
        this.store = store;
        cleaner = new SegmentCleaner(store);
    }

    /** Returns false if that many pages cannot be freed. */
    boolean makeRoom(int pageCount, long nowMillis) {
        sweeps = 0;
        passes = 0;
        mercyEndsAt = cleaner.effort + MAX_EFFORT;
        int fruitless = 0;
        while (store.pool.available() < pageCount) {
            long before = store.pool.tick() - store.pool.inUse();
            fruitless = step(nowMillis) ? 0 : fruitless + SHARDS_COMPARED;
            if (fruitless >= store.shards.length) {
                return store.pool.available() >= pageCount;
            }
            if (store.pool.tick() - store.pool.inUse() != before) {
                passes = 0;
            }
        }
        return true;
    }

    /** Does the work that no write waits for. */
    void tidy(Shard shard, long nowMillis) {
        for (boolean more = true; more; ) {
            shard.enter(nowMillis);
            try {
                if (shard.sweepAt <= nowMillis) {
                    cleaner.sweep(shard, nowMillis, 4);
                } else {
                    more = compactMostlyDead(shard, nowMillis);
                    shard.shrinkIndex();
                }
            } finally {
                shard.lock.unlock();
            }
            shard.letWaitersIn();
        }
    }

    /** Grows an index shortly before a write would have to, and so wait for several pages' eviction and a resize. */
    void growIndexAhead(Shard shard, long nowMillis) {
        for (int attempt = 0; attempt < 3 && shard.index.isNearlyFull(); attempt++) {
            int pagesWanted;
            shard.enter(nowMillis);
            try {
                pagesWanted = shard.index.isNearlyFull() ? shard.tryGrowIndex() : 0;
            } finally {
                shard.lock.unlock();
            }
            if (!makeRoom(pagesWanted, nowMillis)) {
                return;
            }
        }
    }

    /** After a vain look it waits until enough has died since. */
    private boolean compactMostlyDead(Shard shard, long nowMillis) {
        int mostlyDead = store.pages.pageBytes / 4 * 3;
        shard.deadBytesWhenTidy = Math.min(shard.deadBytesWhenTidy, shard.deadBytes);
        if (shard.deadBytes - shard.deadBytesWhenTidy < mostlyDead) {
            return false;
        }
        boolean freed = cleaner.compact(shard, nowMillis, mostlyDead);
        shard.deadBytesWhenTidy = freed ? 0 : shard.deadBytes;
        return freed;
    }

    private boolean step(long nowMillis) {
        Shard first = store.shards[nextShard];
        Shard deadest = first;
        Shard oldestSmall = first;
        Shard oldestMain = first;
        Shard due = null;
        long smallPages = 0;
        long mainPages = 0;
        long deadBytes = 0;
        for (int i = Math.min(SHARDS_COMPARED, store.shards.length); i > 0; i--) {
            Shard shard = store.shards[nextShard];
            nextShard = nextShard + 1 == store.shards.length ? 0 : nextShard + 1;
            smallPages += shard.small.pageCount;
            mainPages += shard.main.pageCount;
            deadBytes += shard.deadBytes;
            deadest = shard.deadBytes > deadest.deadBytes ? shard : deadest;
            oldestSmall = shard.small.oldestTick < oldestSmall.small.oldestTick ? shard : oldestSmall;
            oldestMain = shard.main.oldestTick < oldestMain.main.oldestTick ? shard : oldestMain;
            due = shard.flushAt <= nowMillis || (shard.sweepAt <= nowMillis && sweeps < MAX_SWEEPS) ? shard : due;
        }
        int pageBytes = store.pages.pageBytes;
        boolean mustCompact = !store.evicts || deadBytes * DEAD_SHARE_DIVISOR > (smallPages + mainPages) * pageBytes;
        if (compact(deadest, nowMillis, mustCompact && due == null ? pageBytes / 32 : pageBytes / 4)) {
            return true;
        }
        if (due != null) {
            sweep(due, nowMillis);
            return true;
        }
        if (!store.evicts || smallPages + mainPages == 0) {
            return false;
        }
        boolean fromSmall = mainPages == 0 || smallPages > store.balance.smallShare() * (smallPages + mainPages);
        Shard shard = fromSmall ? oldestSmall : oldestMain;
        shard.enter(nowMillis);
        try {
            boolean mercy = (fromSmall || ++passes <= MAX_MERCIFUL_PASSES) && cleaner.effort < mercyEndsAt;
            cleaner.evict(shard, fromSmall ? shard.small : shard.main, nowMillis, mercy);
            shard.shrinkIndex();
        } finally {
            shard.lock.unlock();
        }
        return true;
    }

    private void sweep(Shard shard, long nowMillis) {
        sweeps++;
        shard.enter(nowMillis);
        try {
            cleaner.sweep(shard, nowMillis, 4);
        } finally {
            shard.lock.unlock();
        }
    }

    private boolean compact(Shard shard, long nowMillis, int minDeadBytes) {
        if (shard.deadBytes < minDeadBytes) {
            return false;
        }
        shard.enter(nowMillis);
        try {
            return cleaner.compact(shard, nowMillis, minDeadBytes);
        } finally {
            shard.lock.unlock();
        }
    }
}
