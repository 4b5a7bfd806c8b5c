package dev.larder.store;

import static dev.larder.store.Pages.IntField.DEAD;
import static dev.larder.store.Pages.IntField.NEXT;
import static dev.larder.store.Pages.IntField.PASSED;
import static dev.larder.store.Pages.IntField.USED;

import java.util.Arrays;

/**
 * Chooses which segment of a shard to compact. A write to a full store asks each time that it needs a page, and a walk
 * over the queues misses the processor's cache at every step. So the <em>ripe</em> segments, those that are a quarter
 * dead, are listed apart. Every method needs the shard's lock.
 */
final class Victims {
    private final Pages pages;
    private final SegmentQueue small;
    private final SegmentQueue main;
    private final int ripeBytes;
    private int[] ripe = new int[16];
    private int ripeCount;

    Victims(Pages pages, SegmentQueue small, SegmentQueue main) {
        this.pages = pages;
        this.small = small;
        this.main = main;
        ripeBytes = pages.pageBytes / 4;
    }

    void addDead(int segment, int bytes) {
        int before = pages.get(segment, DEAD);
        pages.set(segment, DEAD, before + bytes);
        if (before < ripeBytes && before + bytes >= ripeBytes) {
            if (ripeCount == ripe.length) {
                ripe = Arrays.copyOf(ripe, 2 * ripeCount);
            }
            ripe[ripeCount++] = segment;
        }
    }

    /** For a segment that leaves the shard. */
    void forget(int segment) {
        if (pages.get(segment, DEAD) >= ripeBytes) {
            int at = ripeCount - 1;
            while (ripe[at] != segment) {
                at--;
            }
            System.arraycopy(ripe, at + 1, ripe, at, --ripeCount - at);
        }
    }

    int ripeCount() {
        return ripeCount;
    }

    /** The segment with the most dead bytes, or the first that is all but dead; 0 if none has {@code minDeadBytes}. */
    int choose(int minDeadBytes) {
        int plenty = Math.max(minDeadBytes, pages.pageBytes - pages.pageBytes / 8);
        int victim = 0;
        int most = minDeadBytes - 1;
        for (int i = 0; i < ripeCount && most < plenty; i++) {
            if (beats(ripe[i], most)) {
                victim = ripe[i];
                most = pages.get(victim, DEAD);
            }
        }
        return victim != 0 || minDeadBytes >= ripeBytes ? victim : deadestOfAll(minDeadBytes);
    }

    private int deadestOfAll(int minDeadBytes) {
        int victim = 0;
        int most = minDeadBytes - 1;
        for (int i = 0; i < 2; i++) {
            for (int segment = (i == 0 ? small : main).oldest(); segment != 0; segment = pages.get(segment, NEXT)) {
                if (beats(segment, most)) {
                    victim = segment;
                    most = pages.get(victim, DEAD);
                }
            }
        }
        return victim;
    }

    /** What is left of a half-evicted segment is next to go, and must not be made young again. */
    private boolean beats(int segment, int deadBytes) {
        int dead = pages.get(segment, DEAD);
        return dead > deadBytes
                && !small.isOpen(segment)
                && !main.isOpen(segment)
                && (pages.get(segment, PASSED) == 0 || dead == pages.get(segment, USED));
    }
}
