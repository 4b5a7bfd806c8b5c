package dev.larder.store;

import java.util.Arrays;

/**
 * Remembers keys that one shard evicted lately, and from which queue, in two bytes each. A newcomer overwrites whatever
 * shares its place, so memories fade without any bookkeeping.
 */
final class Ghosts {
    enum Origin {
        NONE,
        SMALL,
        MAIN
    }

    private final Pages pages;
    private final PagePool pool;
    private int[] table = {};

    Ghosts(Pages pages, PagePool pool) {
        this.pages = pages;
        this.pool = pool;
    }

    /** About one ghost for each item that the index can hold. */
    static int pagesFor(int indexPages) {
        return Math.max(1, indexPages / 5);
    }

    int pageCount() {
        return table.length;
    }

    void remember(long hash, boolean fromMain) {
        Memory.putShort(address(hash), fingerprint(hash) | (fromMain ? 1 : 0));
    }

    Origin recall(long hash) {
        int entry = Memory.getUnsignedShort(address(hash));
        if ((entry & ~1) != fingerprint(hash)) {
            return Origin.NONE;
        }
        return (entry & 1) == 0 ? Origin.SMALL : Origin.MAIN;
    }

    void forget(long hash) {
        Memory.putShort(address(hash), 0);
    }

    long touch(long hash) {
        return Memory.getUnsignedShort(address(hash));
    }

    /** Forgets everything. Takes ownership of the {@code fresh} pages that growth needs. */
    void resize(int pageCount, int[] fresh) {
        if (pageCount == table.length) {
            return;
        }
        for (int i = pageCount; i < table.length; i++) {
            pool.give(table[i]);
        }
        int[] resized = Arrays.copyOf(table, pageCount);
        System.arraycopy(fresh, 0, resized, pageCount - fresh.length, fresh.length);
        for (int page : resized) {
            Memory.zero(pages.address(page), pages.pageBytes);
        }
        table = resized;
    }

    private long address(long hash) {
        long entry = (Index.tag(hash) * ((long) table.length << (pages.shift - 1))) >>> Index.TAG_BITS;
        return pages.address(table[(int) (entry >>> (pages.shift - 1))]) + (entry * 2 & (pages.pageBytes - 1));
    }

    private static int fingerprint(long hash) {
        return Math.max(2, (int) (hash >>> 24) & 0xfffe);
    }
}
