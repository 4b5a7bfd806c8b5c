package dev.larder.store;

import static dev.larder.store.Pages.IntField.DEAD;
import static dev.larder.store.Pages.IntField.NEXT;
import static dev.larder.store.Pages.IntField.PASSED;
import static dev.larder.store.Pages.IntField.USED;
import static dev.larder.store.Pages.LongField.CHAINED_PAGES;
import static dev.larder.store.Pages.LongField.SWEEP_AT;

import java.util.Arrays;

/**
 * The three passes over a segment's records: sweep out the expired, compact the live, evict the unread. Each needs the
 * shard's lock. One thread owns an instance.
 */
final class SegmentCleaner {
    private static final int MIN_SWEEP_GAP_MILLIS = 100;

    private final Store store;
    private final Pages pages;
    private final SizeWeights weights = new SizeWeights();
    private final byte[] key = new byte[Store.MAX_KEY_BYTES];
    private final int[] bytesByLog2Ttl = new int[Long.SIZE];

    /** Keeps the compiler from dropping loads that are made only to warm the processor's cache. */
    long touched;

    /** The work of all moves so far: one for each record, and one for each KiB, which take about as long. */
    long effort;

    /** The evictions from the last that was sampled to the next, and how many of them have been. */
    private int sampleGap = 1;

    private int unsampled;

    SegmentCleaner(Store store) {
        this.store = store;
        pages = store.pages;
    }

    /** Sweeps up to {@code limit} segments that are due. */
    void sweep(Shard shard, long nowMillis, int limit) {
        long earliest = Store.NEVER;
        for (int i = 0; i < 2; i++) {
            SegmentQueue queue = i == 0 ? shard.small : shard.main;
            for (int segment = queue.oldest(); segment != 0; segment = pages.get(segment, NEXT)) {
                if (pages.get(segment, SWEEP_AT) <= nowMillis && limit-- > 0) {
                    pages.set(segment, SWEEP_AT, sweepSegment(shard, segment, nowMillis));
                }
                earliest = Math.min(earliest, pages.get(segment, SWEEP_AT));
            }
        }
        shard.sweepAt = earliest;
    }

    /**
     * Returns when to come back: before a 32nd of the segment has expired, to within a power of two. Coming back for
     * each deadline would scan a cache of mixed TTLs without end.
     */
    private long sweepSegment(Shard shard, int segment, long nowMillis) {
        Arrays.fill(bytesByLog2Ttl, 0);
        long latest = 0;
        long end = pages.address(segment) + pages.get(segment, USED);
        for (long record = pages.address(segment); record < end; record += Item.size(Item.header(record))) {
            long header = Item.header(record);
            long deadline = Item.isLiveItem(header) ? Item.deadline(record, header) : Store.NEVER;
            if (deadline <= nowMillis) {
                shard.removeExpired(hash(record, header), record);
            } else if (deadline != Store.NEVER) {
                int bytes = Item.chain(record, header) != 0
                        ? pages.pageBytes
                        : Item.inlineOffset(header) + Item.tailLength(record, header);
                bytesByLog2Ttl[63 - Long.numberOfLeadingZeros(deadline - nowMillis)] += bytes;
                latest = Math.max(latest, deadline);
            }
        }
        int expiring = 0;
        for (int log2 = 0; log2 < bytesByLog2Ttl.length; log2++) {
            expiring += bytesByLog2Ttl[log2];
            if (expiring >= pages.pageBytes / 32) {
                return nowMillis + Math.max(MIN_SWEEP_GAP_MILLIS, 1L << log2);
            }
        }
        return latest == 0 ? Store.NEVER : Math.max(latest, nowMillis + MIN_SWEEP_GAP_MILLIS);
    }

    /** Frees a segment that has {@code minDeadBytes}, if there is one, and keeps every live item. */
    boolean compact(Shard shard, long nowMillis, int minDeadBytes) {
        int victim = shard.victims.choose(minDeadBytes);
        if (victim == 0) {
            return false;
        }
        if (pages.get(victim, DEAD) < pages.get(victim, USED)) {
            prefetch(shard, victim);
            long end = pages.address(victim) + pages.get(victim, USED);
            for (long record = pages.address(victim); record < end; record += Item.size(Item.header(record))) {
                long header = Item.header(record);
                if (Item.has(header, Item.LIVE) && !removeIfExpired(shard, record, header, nowMillis)) {
                    move(shard, record, header, shard.queueOf(victim));
                }
            }
        }
        shard.release(victim);
        return true;
    }

    /**
     * Empties the queue's oldest segment: items that were read often enough for their size move to the main queue, unless {@code
     * mercy} is off, and the others are evicted. It stops early once a big value has freed pages, because one segment
     * may hold the items of most of the cache.
     */
    void evict(Shard shard, SegmentQueue queue, long nowMillis, boolean mercy) {
        int victim = queue.oldest();
        if (victim == 0) {
            return;
        }
        queue.close(victim);
        prefetch(shard, victim);
        long start = pages.address(victim);
        long end = start + pages.get(victim, USED);
        for (long record = start + pages.get(victim, PASSED); record < end; ) {
            long header = Item.header(record);
            boolean chained = Item.isLiveItem(header) && Item.chain(record, header) != 0;
            boolean removed = Item.has(header, Item.LIVE)
                    && (removeIfExpired(shard, record, header, nowMillis)
                            || evictOrPromote(shard, queue, record, header, mercy, nowMillis));
            record += Item.size(header);
            if (chained && removed && record < end && shard.tryRestoreSpare()) {
                queue.pass((int) (record - start));
                return;
            }
        }
        shard.release(victim);
    }

    private boolean evictOrPromote(
            Shard shard, SegmentQueue queue, long record, long header, boolean mercy, long nowMillis) {
        int frequency = Item.frequency(header);
        int needed = Item.has(header, Item.FRAGMENT) ? 0 : readsNeeded(shard, queue, record, header);
        if (mercy && frequency >= needed) {
            move(shard, record, Item.withFrequency(header, queue.isMain ? frequency - needed : 0), shard.main);
            return false;
        }
        // A queue may hold nothing but fragments of items in the other one, so moving them would never free a page.
        long item = Item.owner(record);
        long itemHeader = Item.header(item);
        long hash = hash(item, itemHeader);
        if (weights.isRemembered(needed - frequency)) {
            shard.ghosts.remember(hash, queue.isMain);
        }
        shard.evicted++;
        if (++unsampled >= sampleGap) {
            int idleSeconds = Item.idleSeconds(itemHeader, nowMillis);
            sampleGap = store.evictions().add(key, Item.keyLength(itemHeader), unsampled, idleSeconds, nowMillis);
            unsampled = 0;
        }
        shard.evictedUnfetched += Item.has(itemHeader, Item.FETCHED) ? 0 : 1;
        shard.remove(hash, item);
        return true;
    }

    /** However small an item is, it needs a read to enter the main queue, where a scan could never dislodge it. */
    private int readsNeeded(Shard shard, SegmentQueue queue, long item, long header) {
        long bytes = ((long) Item.chainPages(item, header) << pages.shift)
                + Item.inlineOffset(header)
                + Item.tailLength(item, header);
        int reads = weights.readsNeeded((double) bytes * shard.index.size() / (double) shard.liveBytes);
        return queue.isMain ? reads : Math.max(1, reads);
    }

    private boolean removeIfExpired(Shard shard, long record, long header, long nowMillis) {
        if (Item.deadline(record, header) > nowMillis) {
            return false;
        }
        shard.removeExpired(hash(record, header), record);
        return true;
    }

    private void move(Shard shard, long record, long header, SegmentQueue queue) {
        effort += 1 + (Item.size(header) >> 10);
        long copy = shard.move(record, header, queue);
        if (!Item.has(header, Item.FRAGMENT)) {
            shard.index.replace(hash(copy, header), record, copy);
        }
    }

    /** Lets the cache misses on a segment's index slots overlap, where the pass itself would wait for each in turn. */
    private void prefetch(Shard shard, int segment) {
        if (pages.get(segment, CHAINED_PAGES) != 0) {
            return;
        }
        long end = pages.address(segment) + pages.get(segment, USED);
        for (long record = pages.address(segment); record < end; record += Item.size(Item.header(record))) {
            long header = Item.header(record);
            if (Item.isLiveItem(header)) {
                long hash = hash(record, header);
                touched += Memory.getLong(shard.index.likelySlot(hash)) + shard.ghosts.touch(hash);
            }
        }
    }

    private long hash(long item, long header) {
        Memory.read(item + Item.keyOffset(header), key, 0, Item.keyLength(header));
        return store.hash(key, Item.keyLength(header));
    }
}
