package dev.larder.store;

import static dev.larder.store.Pages.IntField.IN_MAIN;
import static dev.larder.store.Pages.IntField.NEXT;
import static dev.larder.store.Pages.IntField.PASSED;
import static dev.larder.store.Pages.IntField.PREVIOUS;
import static dev.larder.store.Pages.IntField.USED;
import static dev.larder.store.Pages.LongField.CHAINED_PAGES;
import static dev.larder.store.Pages.LongField.FIRST_TICK;
import static dev.larder.store.Pages.LongField.LAST_TICK;
import static dev.larder.store.Pages.LongField.SWEEP_AT;

/** Segments in the order they were written. Records are appended to the newest while it is open. */
final class SegmentQueue {
    final boolean isMain;

    /** Segments, and the chains of their items. Read without the lock as a hint, like {@link #oldestTick}. */
    int pageCount;

    long oldestTick = Long.MAX_VALUE;

    private final Pages pages;
    private int oldest;
    private int newest;
    private int open;

    SegmentQueue(Pages pages, boolean isMain) {
        this.pages = pages;
        this.isMain = isMain;
    }

    int oldest() {
        return oldest;
    }

    boolean isOpen(int segment) {
        return segment == open;
    }

    /** Returns the address of room for a record, or 0 if that takes a new segment. */
    long tryAppend(int size, long tick) {
        if (open == 0 || pages.get(open, USED) + size > pages.pageBytes) {
            return 0;
        }
        long record = pages.address(open) + pages.get(open, USED);
        pages.add(open, USED, size);
        pages.set(open, LAST_TICK, tick);
        return record;
    }

    void add(int segment, long tick) {
        pages.clearDescriptor(segment);
        pages.set(segment, IN_MAIN, isMain ? 1 : 0);
        pages.set(segment, FIRST_TICK, tick);
        pages.set(segment, SWEEP_AT, Store.NEVER);
        pages.set(segment, PREVIOUS, newest);
        if (newest == 0) {
            oldest = segment;
            oldestTick = tick;
        } else {
            pages.set(newest, NEXT, segment);
        }
        newest = segment;
        open = segment;
        pageCount++;
    }

    void close(int segment) {
        if (open == segment) {
            open = 0;
        }
    }

    void remove(int segment) {
        close(segment);
        int before = pages.get(segment, PREVIOUS);
        int after = pages.get(segment, NEXT);
        if (before == 0) {
            oldest = after;
        } else {
            pages.set(before, NEXT, after);
        }
        if (after == 0) {
            newest = before;
        } else {
            pages.set(after, PREVIOUS, before);
        }
        pageCount--;
        dateOldest();
    }

    void addChainedPages(int segment, int count) {
        pages.set(segment, CHAINED_PAGES, pages.get(segment, CHAINED_PAGES) + count);
        pageCount += count;
    }

    /** Notes that eviction stopped inside the oldest segment. */
    void pass(int offset) {
        pages.set(oldest, PASSED, offset);
        dateOldest();
    }

    /** A segment of big values' items fills over a long time, so the age of its remainder is interpolated. */
    private void dateOldest() {
        if (oldest == 0) {
            oldestTick = Long.MAX_VALUE;
            return;
        }
        long first = pages.get(oldest, FIRST_TICK);
        long span = pages.get(oldest, LAST_TICK) - first;
        oldestTick = first + span * pages.get(oldest, PASSED) / Math.max(1, pages.get(oldest, USED));
    }
}
