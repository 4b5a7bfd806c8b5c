package dev.larder.store;

import com.dynatrace.hash4j.hashing.Hasher64;
import com.dynatrace.hash4j.hashing.Hashing;
import java.util.Arrays;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.ToLongFunction;

/**
 * Items outside the Java heap, within a fixed amount of memory that also covers their index.
 *
 * <p>Memory is one pool of equal pages. Each shard appends records to pages that it uses as segments, so there are no
 * size classes, and space comes back a segment at a time. The store has no clock and no thread: callers pass the time,
 * in milliseconds from any fixed start, and call {@link #maintain} a few times a second.
 */
public final class Store implements AutoCloseable {
    public static final long NEVER = Long.MAX_VALUE;
    public static final int MAX_KEY_BYTES = 8192;

    /** The number of key spaces; see {@link KeySpaces}. */
    public static final int SPACES = 16;

    public static final long MIN_BYTES = 2L << 20;
    public static final long MAX_BYTES = 512L << 30;

    private static final int MIN_PAGE_BYTES = 16 << 10;
    private static final int MAX_PAGE_BYTES = 64 << 10;
    public static final int MAX_SHORT_VALUE_BYTES = MIN_PAGE_BYTES - 1;

    /** A shard idles two or three pages, and resizes its index in one go; this keeps both costs small. */
    private static final int PAGES_PER_SHARD = 256;

    private static final int MAX_SHARDS = 4096;
    /** The limit can be raised this far while running, since the number of shards stays as it began. */
    private static final int MAX_GROWTH = 32;

    /** Steps of the sweep for flushed prefixes: at once, so that a small store is rid of them, and in each round of maintenance. */
    private static final int FIRST_SWEEP_STEPS = 16;

    private static final int SWEEP_STEPS = 512;

    /** Writers help the sweep of a shard that has noted more than its share of these. */
    static final int MAX_REWRITTEN_KEYS = 32_768;

    final Pages pages;
    final PagePool pool;
    final Shard[] shards;
    final boolean evicts;

    /** Only the thread that has this may hold the locks of several shards. */
    final ReentrantLock severalShards = new ReentrantLock();

    final QueueBalance balance = new QueueBalance();
    final PrefixFlushes prefixFlushes;
    private final EvictionSamples evictions = new EvictionSamples();

    private final AtomicLong casSource;
    private final AtomicLong casFloor = new AtomicLong();
    private final Hasher64 hasher;
    private final Reclaimer maintainer;

    /**
     * @param evicts false to refuse writes when memory is full
     * @param hashSeed kept from clients, so that they cannot choose keys that collide
     * @param firstCas where CAS tokens start; they only go up
     */
    public Store(long limitBytes, boolean evicts, long hashSeed, long firstCas) {
        checkLimit(limitBytes, MAX_BYTES);
        this.evicts = evicts;
        hasher = Hashing.komihash5_0(hashSeed);
        prefixFlushes = new PrefixFlushes(hasher);
        int pageBytes = Math.clamp(Long.highestOneBit(limitBytes / 8192), MIN_PAGE_BYTES, MAX_PAGE_BYTES);
        pages = new Pages(pageBytes, (int) (Math.min(limitBytes * MAX_GROWTH, MAX_BYTES) / pageBytes));
        pool = new PagePool(pages, (int) (limitBytes / pageBytes));
        casSource = new AtomicLong(firstCas);
        shards = new Shard[Math.clamp(pool.limit() / PAGES_PER_SHARD, 1, MAX_SHARDS)];
        Arrays.setAll(shards, _ -> new Shard(pages, pool, casSource, casFloor, prefixFlushes));
        maintainer = new Reclaimer(this);
    }

    private static void checkLimit(long limitBytes, long maxBytes) {
        if (limitBytes < MIN_BYTES || limitBytes > maxBytes) {
            throw new IllegalArgumentException(
                    "the memory limit must be from " + (MIN_BYTES >> 20) + " to " + (maxBytes >> 20) + " MiB");
        }
    }

    /** Takes all the memory from the system at once. Only for a store that has not been used yet. */
    public void preallocate() {
        pages.populate(pool.limit());
    }

    /** Keeps the memory out of swap. Returns false if the system refuses. */
    public boolean lockInMemory() {
        return pages.lock(pool.limit());
    }

    /** Every later CAS token will be above this one. It takes no lock, so a thread that holds a key may call it. */
    public void skipTokensTo(long cas) {
        casSource.accumulateAndGet(cas, Math::max);
        casFloor.accumulateAndGet(cas, Math::max);
    }

    public Cursor newCursor() {
        return new Cursor(this);
    }

    public long hash(byte[] key, int length) {
        return hasher.hashBytesToLong(key, 0, length);
    }

    Shard shardOf(long hash) {
        return shards[(int) (((hash & 0xffffff) * shards.length) >>> 24)];
    }

    /** Drops every item that is stored before {@code atMillis}. It replaces a flush that is still to come. */
    public void flush(long atMillis, long nowMillis) {
        for (Shard shard : shards) {
            shard.enter(nowMillis);
            // A thread whose reading of the clock is a little older must not see the items either.
            shard.flushAt = atMillis <= nowMillis ? Long.MIN_VALUE : atMillis;
            shard.lock.unlock();
            shard.enter(nowMillis);
            shard.lock.unlock();
        }
    }

    /** Drops the items of one key space. Where others share a shard with them, that takes a walk through it. */
    public void flushSpace(int space, long nowMillis) {
        byte[] key = new byte[MAX_KEY_BYTES];
        for (Shard shard : shards) {
            shard.enter(nowMillis);
            try {
                shard.flushAt = space == 0 ? NEVER : shard.flushAt;
                removeSpace(shard, space, key);
            } finally {
                shard.lock.unlock();
            }
        }
    }

    private void removeSpace(Shard shard, int space, byte[] key) {
        int left = shard.spaces.itemsIn(space, shard.index.size());
        if (left == shard.index.size()) {
            long flushAt = shard.flushAt;
            shard.clear();
            shard.flushAt = flushAt;
            return;
        }
        shard.flushed += left;
        // A removal pulls the next slots forward, so the walk then stays where it is.
        for (int i = 0; left > 0; ) {
            long slot = shard.index.slot(i);
            long item = shard.index.item(slot);
            if (slot != 0 && KeySpaces.of(item) == space) {
                long header = Item.header(item);
                Memory.read(item + Item.keyOffset(header), key, 0, Item.keyLength(header));
                shard.remove(hash(key, Item.keyLength(header)), item);
                left--;
            } else {
                i++;
            }
        }
    }

    /**
     * Drops the items of all key spaces whose names begin with the prefix. None can be read once this returns, though
     * {@link #maintain} may take a while to free them. Returns false if it is too far behind to take on another prefix.
     *
     * <p>If {@code flags} is not 0, nothing is dropped. The items that have all of its bits lose those bits instead.
     */
    public boolean flushPrefix(byte[] prefix, int flags, long nowMillis) {
        boolean added = prefixFlushes.add(prefix, flags);
        if (sum(shard -> shard.index.size()) <= FIRST_SWEEP_STEPS * PrefixSweep.STEP_SLOTS / 2) {
            sweepPrefixes(FIRST_SWEEP_STEPS + shards.length, nowMillis);
        }
        return added;
    }

    /** The shards that are furthest behind come first, so that a stream of flushes starves none. */
    private void sweepPrefixes(int steps, long nowMillis) {
        long least = leastSwept();
        byte[] scratch = least < prefixFlushes.latest() ? new byte[MAX_KEY_BYTES] : null;
        for (Shard shard : shards) {
            while (scratch != null && shard.prefixes.done() == least && steps-- > 0) {
                shard.enter(nowMillis);
                try {
                    shard.prefixes.step(this, scratch);
                } finally {
                    shard.lock.unlock();
                }
                shard.letWaitersIn();
            }
        }
        prefixFlushes.forgetUpTo(leastSwept());
    }

    private long leastSwept() {
        long least = Long.MAX_VALUE;
        for (Shard shard : shards) {
            least = Math.min(least, shard.prefixes.done());
        }
        return least;
    }

    /** The part of the keys that a {@linkplain Cursor#scan scan} has passed when it gives this position. */
    public double scannedShare(long position) {
        return position == 0 ? 1 : (double) position / (double) ((long) shards.length << Index.TAG_BITS);
    }

    public EvictionSamples evictions() {
        return evictions;
    }

    public long itemsIn(int space) {
        return sum(shard -> shard.spaces.itemsIn(space, shard.index.size()));
    }

    /** When a delayed flush is due, or {@link #NEVER}. */
    public long flushAt() {
        return Arrays.stream(shards).mapToLong(shard -> shard.flushAt).min().orElseThrow();
    }

    /** Changes the memory limit. {@link #maintain} frees what is above a lower one. */
    public void limit(long limitBytes) {
        checkLimit(limitBytes, (long) pages.count << pages.shift);
        long least = (16L * shards.length) << pages.shift;
        if (limitBytes < least) {
            throw new IllegalArgumentException("the memory limit must be at least " + (least >> 20) + " MiB");
        }
        pool.limit((int) (limitBytes >> pages.shift));
    }

    public long limitBytes() {
        return (long) pool.limit() << pages.shift;
    }

    /** Removes expired items, frees pages that are mostly dead, and sizes indexes. One thread at a time may call it. */
    public void maintain(long nowMillis) {
        sweepPrefixes(SWEEP_STEPS + shards.length, nowMillis);
        for (Shard shard : shards) {
            maintainer.tidy(shard, nowMillis);
            maintainer.growIndexAhead(shard, nowMillis);
        }
        maintainer.makeRoom(0, nowMillis);
        while (pool.discardSurplusPage()) {
            Thread.onSpinWait();
        }
    }

    public StoreStats stats() {
        return new StoreStats(
                sum(shard -> shard.index.size()),
                sum(shard -> shard.liveBytes),
                sum(shard -> shard.deadBytes),
                sum(shard -> shard.index.pageCount() + shard.ghosts.pageCount()) << pages.shift,
                (long) pool.inUse() << pages.shift,
                (long) pool.held() << pages.shift,
                limitBytes(),
                sum(shard -> shard.stored),
                sum(shard -> shard.evicted),
                sum(shard -> shard.evictedUnfetched),
                sum(shard -> shard.expired),
                sum(shard -> shard.expiredUnfetched),
                sum(shard -> shard.flushed));
    }

    private long sum(ToLongFunction<Shard> figure) {
        return Arrays.stream(shards).mapToLong(figure).sum();
    }

    /** Unmaps the memory. Every thread must have finished with the store and its values. */
    @Override
    public void close() {
        pages.close();
    }
}
