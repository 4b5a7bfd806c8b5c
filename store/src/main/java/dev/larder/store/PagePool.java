package dev.larder.store;

import static dev.larder.store.Pages.IntField.CHAIN_LAST;
import static dev.larder.store.Pages.IntField.CHAIN_LENGTH;
import static dev.larder.store.Pages.IntField.CHAIN_PUBLISHED;
import static dev.larder.store.Pages.IntField.CHAIN_READERS;
import static dev.larder.store.Pages.IntField.NEXT;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Hands out pages within the memory limit, and counts who uses the chains of pages that hold big values.
 *
 * <p>Eviction cannot free a chain that is being uploaded or read. Such pages are <em>held</em>, and an eighth of the
 * memory can never be held, so that small writes always find room. This lock is taken last, after any shard's.
 */
final class PagePool {
    private final Pages pages;
    private int freeList;
    private int freeListLength;
    private int discardedList;
    private int highestTouched;
    private int held;
    private volatile int limit;
    private volatile int inUse;
    private volatile long tick;

    PagePool(Pages pages, int limit) {
        this.pages = pages;
        this.limit = limit;
    }

    /** Negative just after the limit was lowered. */
    int available() {
        return limit - inUse;
    }

    int limit() {
        return limit;
    }

    synchronized void limit(int pageCount) {
        limit = pageCount;
    }

    int inUse() {
        return inUse;
    }

    synchronized int held() {
        return held;
    }

    /** Pages handed out so far: the clock by which segments of different shards compare in age. */
    long tick() {
        return tick;
    }

    /** Returns a page with a cleared descriptor and any content, or 0 if none is free. */
    synchronized int take() {
        if (available() <= 0) {
            return 0;
        }
        int page;
        if (freeList != 0) {
            page = freeList;
            freeList = pages.get(page, NEXT);
            freeListLength--;
        } else if (discardedList != 0) {
            page = discardedList;
            discardedList = pages.get(page, NEXT);
        } else {
            page = ++highestTouched;
        }
        inUse++;
        tick++;
        pages.clearDescriptor(page);
        return page;
    }

    /** Takes all of the pages or none. */
    synchronized int @Nullable [] take(int count) {
        if (available() < count) {
            return null;
        }
        int[] taken = new int[count];
        Arrays.setAll(taken, _ -> take());
        return taken;
    }

    synchronized void give(int page) {
        give(page, page, 1);
    }

    private synchronized void give(int first, int last, int count) {
        pages.set(last, NEXT, freeList);
        freeList = first;
        freeListLength += count;
        inUse -= count;
    }

    /** Returns one page above a lowered limit to the system; false when there is none. */
    synchronized boolean discardSurplusPage() {
        if (freeList == 0 || inUse + freeListLength <= limit) {
            return false;
        }
        int page = freeList;
        freeList = pages.get(page, NEXT);
        freeListLength--;
        pages.discard(page);
        pages.set(page, NEXT, discardedList);
        discardedList = page;
        return true;
    }

    synchronized boolean tryHold(int count) {
        if (held + count > limit - limit / 8) {
            return false;
        }
        held += count;
        return true;
    }

    /** For pages that are published or freed before their shard is unlocked. */
    synchronized void holdBriefly(int count) {
        held += count;
    }

    synchronized void endHold(int count) {
        held -= count;
    }

    /** Turns an upload's linked and held pages into a chain whose one reader is the uploader. */
    synchronized void seal(int first, int last, int count) {
        pages.set(first, CHAIN_LAST, last);
        pages.set(first, CHAIN_LENGTH, count);
        pages.set(first, CHAIN_READERS, 1);
    }

    synchronized boolean hasReaders(int chain) {
        return pages.get(chain, CHAIN_READERS) > 0;
    }

    /** Adds linked pages to a chain that has no reader. */
    synchronized void extend(int chain, int first, int last, int count) {
        pages.set(pages.get(chain, CHAIN_LAST), NEXT, first);
        pages.set(chain, CHAIN_LAST, last);
        pages.add(chain, CHAIN_LENGTH, count);
    }

    synchronized boolean tryAddReader(int chain) {
        if (pages.get(chain, CHAIN_READERS) == 0 && !tryHold(pages.get(chain, CHAIN_LENGTH))) {
            return false;
        }
        pages.add(chain, CHAIN_READERS, 1);
        return true;
    }

    synchronized void removeReader(int chain) {
        pages.add(chain, CHAIN_READERS, -1);
        if (pages.get(chain, CHAIN_READERS) == 0) {
            held -= pages.get(chain, CHAIN_LENGTH);
            freeIfUnused(chain);
        }
    }

    synchronized void publish(int chain) {
        pages.set(chain, CHAIN_PUBLISHED, 1);
    }

    synchronized void withdraw(int chain) {
        pages.set(chain, CHAIN_PUBLISHED, 0);
        freeIfUnused(chain);
    }

    private void freeIfUnused(int chain) {
        if (pages.get(chain, CHAIN_READERS) == 0 && pages.get(chain, CHAIN_PUBLISHED) == 0) {
            give(chain, pages.get(chain, CHAIN_LAST), pages.get(chain, CHAIN_LENGTH));
        }
    }
}
