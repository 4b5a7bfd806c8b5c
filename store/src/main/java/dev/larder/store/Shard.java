package dev.larder.store;

import static dev.larder.store.Pages.IntField.DEAD;
import static dev.larder.store.Pages.IntField.IN_MAIN;
import static dev.larder.store.Pages.IntField.USED;
import static dev.larder.store.Pages.LongField.CHAINED_PAGES;
import static dev.larder.store.Pages.LongField.SWEEP_AT;

import java.util.Arrays;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import java.util.concurrent.locks.ReentrantLock;

/**
 * The items of one range of hashes: their index, their two queues of segments, and the bookkeeping of both.
 *
 * <p>Every method needs {@link #lock}, and only {@link KeyLocks} holds two shards' locks. The counters are also read without it,
 * where a slightly old figure will do.
 */
final class Shard {
    private static final int CAS_BLOCK = 256;

    final ReentrantLock lock = new ReentrantLock();
    final Index index;
    final Ghosts ghosts;
    final SegmentQueue small;
    final SegmentQueue main;
    final Victims victims;
    final KeySpaces spaces = new KeySpaces();
    final PrefixSweep prefixes;

    long liveBytes;
    long deadBytes;
    long deadBytesWhenTidy;
    long sweepAt = Store.NEVER;
    long flushAt = Store.NEVER;

    long stored;
    long evicted;
    long evictedUnfetched;
    long expired;
    long expiredUnfetched;
    long flushed;

    private final Pages pages;
    private final PagePool pool;
    private final AtomicLong casSource;
    private final AtomicLong casFloor;
    private long lastCas;
    private int casLeft;
    /** One segment's survivors always fit in one page, so reclaiming never waits for the memory it is to free. */
    private int spare;

    Shard(Pages pages, PagePool pool, AtomicLong casSource, AtomicLong casFloor, PrefixFlushes flushes) {
        prefixes = new PrefixSweep(this, flushes);
        this.casFloor = casFloor;
        this.pages = pages;
        this.pool = pool;
        this.casSource = casSource;
        index = new Index(pages, pool);
        ghosts = new Ghosts(pages, pool);
        small = new SegmentQueue(pages, false);
        main = new SegmentQueue(pages, true);
        victims = new Victims(pages, small, main);
        spare = pool.take();
    }

    /** Locks the shard, and first carries out a flush that has come due. */
    void enter(long nowMillis) {
        lock.lock();
        if (nowMillis >= flushAt) {
            clear();
        }
    }

    /** For long work, between two holds of the lock, which is not fair. */
    void letWaitersIn() {
        if (lock.hasQueuedThreads()) {
            LockSupport.parkNanos(50_000);
        }
    }

    long nextCas() {
        if (casLeft-- == 0 || lastCas < casFloor.get()) {
            lastCas = casSource.getAndAdd(CAS_BLOCK);
            casLeft = CAS_BLOCK - 1;
        }
        return ++lastCas;
    }

    SegmentQueue queueOf(int segment) {
        return pages.get(segment, IN_MAIN) == 0 ? small : main;
    }

    /** Returns the address of room for a new record, or 0 if memory is full. */
    long append(SegmentQueue queue, int size) {
        long record = queue.tryAppend(size, pool.tick());
        if (record == 0) {
            int segment = pool.take();
            if (segment == 0) {
                return 0;
            }
            queue.add(segment, pool.tick());
            record = queue.tryAppend(size, pool.tick());
        }
        liveBytes += size;
        return record;
    }

    /** Copies a record to the end of a queue, using the spare page if need be. The caller updates the index. */
    long move(long record, long header, SegmentQueue queue) {
        int size = Item.size(header);
        long copy = queue.tryAppend(size, pool.tick());
        if (copy == 0) {
            if (spare == 0) {
                throw new IllegalStateException("the spare page was used twice");
            }
            queue.add(spare, pool.tick());
            spare = 0;
            copy = queue.tryAppend(size, pool.tick());
        }
        liveBytes += size;
        Memory.copy(record, copy, size);
        Item.header(copy, header);
        succeed(record, header, copy);
        return copy;
    }

    /** Gives a record's links and chain to its copy, and kills the original. */
    void succeed(long record, long header, long copy) {
        if (Item.has(header, Item.FRAGMENT)) {
            Item.link(Item.recordBefore(record), copy);
        }
        if (Item.has(header, Item.EXTENDED | Item.FRAGMENT)) {
            Item.link(copy, Item.nextFragment(record, header));
        }
        countChain(record, -Item.chainPages(record, header));
        countChain(copy, Item.chainPages(record, header));
        noteDeadline(copy, Item.deadline(record, header));
        kill(record, header);
    }

    void countChain(long item, int pageCount) {
        if (pageCount != 0) {
            int segment = pages.pageAt(item);
            queueOf(segment).addChainedPages(segment, pageCount);
            liveBytes += (long) pageCount << pages.shift;
        }
    }

    void noteDeadline(long item, long deadlineMillis) {
        if (deadlineMillis != Store.NEVER) {
            int segment = pages.pageAt(item);
            pages.set(segment, SWEEP_AT, Math.min(deadlineMillis, pages.get(segment, SWEEP_AT)));
            sweepAt = Math.min(sweepAt, deadlineMillis);
        }
    }

    void remove(long hash, long item) {
        spaces.removed(item);
        index.remove(hash, item);
        discard(item);
    }

    void removeFlushed(long hash, long item) {
        flushed++;
        remove(hash, item);
    }

    void removeExpired(long hash, long item) {
        expired++;
        expiredUnfetched += Item.has(Item.header(item), Item.FETCHED) ? 0 : 1;
        remove(hash, item);
    }

    /** Frees the records and the chain of an item that is not in the index. */
    void discard(long item) {
        long header = Item.header(item);
        int chain = Item.chain(item, header);
        if (chain != 0) {
            countChain(item, -Item.chainPages(item, header));
            pool.withdraw(chain);
        }
        for (long record = item; record != 0; record = Item.nextFragment(record, header)) {
            header = Item.header(record);
            kill(record, header);
        }
    }

    private void kill(long record, long header) {
        int size = Item.size(header);
        Item.header(record, header & ~Item.LIVE);
        victims.addDead(pages.pageAt(record), size);
        liveBytes -= size;
        deadBytes += size;
    }

    /** Frees a segment whose records are all dead. */
    void release(int segment) {
        deadBytes -= pages.get(segment, DEAD);
        victims.forget(segment);
        queueOf(segment).remove(segment);
        if (spare == 0) {
            spare = segment;
        } else {
            pool.give(segment);
        }
    }

    boolean tryRestoreSpare() {
        if (spare == 0) {
            spare = pool.take();
        }
        return spare != 0;
    }

    /** Returns 0 if it was done, or else how many free pages it takes. */
    int tryGrowIndex() {
        int pageCount = index.grownPageCount();
        int forIndex = pageCount - index.pageCount();
        int forGhosts = Ghosts.pagesFor(pageCount) - ghosts.pageCount();
        int[] fresh = pool.take(forIndex + forGhosts);
        if (fresh == null) {
            return forIndex + forGhosts;
        }
        spare = index.resize(pageCount, Arrays.copyOf(fresh, forIndex), spare);
        ghosts.resize(Ghosts.pagesFor(pageCount), Arrays.copyOfRange(fresh, forIndex, fresh.length));
        return 0;
    }

    /** Shrinks an index that is mostly empty. It takes no free page, because the index may be why there is none. */
    void shrinkIndex() {
        int pageCount = index.shrunkPageCount();
        if (pageCount < index.pageCount()) {
            spare = index.resize(pageCount, new int[0], spare);
            ghosts.resize(Ghosts.pagesFor(pageCount), new int[0]);
        }
    }

    void clear() {
        flushed += index.size();
        clear(small);
        clear(main);
        index.clear();
        spaces.clear();
        ghosts.resize(0, new int[0]);
        liveBytes = 0;
        deadBytes = 0;
        sweepAt = Store.NEVER;
        flushAt = Store.NEVER;
    }

    private void clear(SegmentQueue queue) {
        for (int segment = queue.oldest(); segment != 0; segment = queue.oldest()) {
            long record = pages.address(segment);
            for (long end = record + pages.get(segment, USED);
                    record < end && pages.get(segment, CHAINED_PAGES) != 0;
                    record += Item.size(Item.header(record))) {
                long header = Item.header(record);
                if (Item.isLiveItem(header) && Item.chain(record, header) != 0) {
                    countChain(record, -Item.chainPages(record, header));
                    pool.withdraw(Item.chain(record, header));
                }
            }
            release(segment);
        }
    }
}
