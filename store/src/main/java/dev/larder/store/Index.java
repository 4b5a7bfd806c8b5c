package dev.larder.store;

import java.util.ArrayDeque;
import java.util.Arrays;

/**
 * One shard's map from key hash to item address: linear probing with the slots kept in order of their tags.
 *
 * <p>A slot is a 24-bit tag of the hash above a 40-bit offset into the store. The tag alone gives a slot's home, so
 * the table can have any number of pages and is resized in one sequential pass that reads no item. It therefore grows
 * in small steps and stays about 80% full, and a position in a scan (a tag) keeps its meaning across a resize.
 */
final class Index {
    static final int TAG_BITS = 24;
    static final int OFFSET_BITS = 40;

    private static final long OFFSET_MASK = (1L << OFFSET_BITS) - 1;
    /** Probing does not wrap; runs end in these slots, which are nobody's home. The last one is always empty. */
    private static final int OVERFLOW_SLOTS = 192;

    private final Pages pages;
    private final PagePool pool;
    private final int slotShift;
    private final int slotMask;
    private long[] table = {};
    private int homes;
    private int size;

    Index(Pages pages, PagePool pool) {
        this.pages = pages;
        this.pool = pool;
        slotShift = pages.shift - 3;
        slotMask = (1 << slotShift) - 1;
    }

    static int tag(long hash) {
        return (int) (hash >>> OFFSET_BITS);
    }

    int size() {
        return size;
    }

    int pageCount() {
        return table.length;
    }

    /** Returns the item's address, or 0. */
    long find(long hash, byte[] key, int keyLength) {
        if (size == 0) {
            return 0;
        }
        int tag = tag(hash);
        for (int i = home(tag); ; i++) {
            long slot = slot(i);
            if (slot == 0 || tag(slot) > tag) {
                return 0;
            }
            if (tag(slot) == tag) {
                long item = item(slot);
                long header = Item.header(item);
                if (Item.keyLength(header) == keyLength
                        && Memory.matches(item + Item.keyOffset(header), key, keyLength)) {
                    return item;
                }
            }
        }
    }

    /** The key must be absent, and the index not {@link #isFull}. */
    void insert(long hash, long item) {
        long carried = newSlot(hash, item);
        int i = firstAtOrAfter(tag(hash));
        while (carried != 0) {
            long address = slotAddress(i++);
            long displaced = Memory.getLong(address);
            Memory.putLong(address, carried);
            carried = displaced;
        }
        size++;
    }

    void replace(long hash, long from, long to) {
        Memory.putLong(slotAddress(position(hash, from)), newSlot(hash, to));
    }

    void remove(long hash, long item) {
        int i = position(hash, item);
        for (long next = slot(i + 1); next != 0 && home(tag(next)) <= i; next = slot(i + 1)) {
            Memory.putLong(slotAddress(i++), next);
        }
        Memory.putLong(slotAddress(i), 0);
        size--;
    }

    private int position(long hash, long item) {
        long wanted = newSlot(hash, item);
        for (int i = home(tag(hash)); ; i++) {
            long slot = slot(i);
            if (slot == wanted) {
                return i;
            }
            if (slot == 0) {
                throw new IllegalStateException("a live item is missing from the index");
            }
        }
    }

    int firstAtOrAfter(int tag) {
        int i = home(tag);
        for (long slot = slot(i); slot != 0 && tag(slot) < tag; slot = slot(i)) {
            i++;
        }
        return i;
    }

    int slotCount() {
        return table.length << slotShift;
    }

    long slot(int position) {
        return Memory.getLong(slotAddress(position));
    }

    long item(long slot) {
        return pages.base + (slot & OFFSET_MASK);
    }

    /** Where the key's home slot is. Safe without the lock: the address may be out of date, but can always be read. */
    long likelySlot(long hash) {
        long[] seen = table;
        int home = home(tag(hash));
        long page = home >>> slotShift < seen.length ? seen[home >>> slotShift] : 0;
        return page == 0 ? pages.base : page + 8L * (home & slotMask);
    }

    /** Where the key's item probably is, from its {@link #likelySlot}. The address can always be read, as that one. */
    static long likelyItem(Pages pages, long hash, long slotAddress) {
        // A page is mapped past the last, so reading on beyond this one does no harm.
        for (long end = slotAddress + 8L * 16; slotAddress < end; slotAddress += 8) {
            long slot = Memory.getLong(slotAddress);
            if (slot == 0 || tag(slot) >= tag(hash)) {
                boolean likely = tag(slot) == tag(hash) && (slot & OFFSET_MASK) >>> pages.shift <= pages.count;
                return pages.base + (likely ? slot & OFFSET_MASK : 0);
            }
        }
        return pages.base;
    }

    boolean isFull() {
        return size >= homes - homes / 7 || slot(slotCount() - 2) != 0;
    }

    boolean isNearlyFull() {
        return size > 0 && size >= homes - homes / 7 - homes / 100;
    }

    int grownPageCount() {
        return table.length + Math.max(1, table.length / 8);
    }

    /** The present count unless the table is mostly empty. */
    int shrunkPageCount() {
        return size < homes / 3 ? 1 + ((size + size / 2 + OVERFLOW_SLOTS) >>> slotShift) : table.length;
    }

    /**
     * Takes ownership of the {@code fresh} pages that growth needs. Old pages are reused, so one more is enough to work
     * in: it takes {@code borrowed}, and returns a page in its place.
     */
    int resize(int pageCount, int[] fresh, int borrowed) {
        var spare = new ArrayDeque<Integer>();
        spare.add(borrowed);
        Arrays.stream(fresh).forEach(spare::add);
        long[] resized = new long[pageCount];
        long newHomes = ((long) pageCount << slotShift) - OVERFLOW_SLOTS;
        int ready = 0;
        int next = 0;
        for (long oldPage : table) {
            for (int i = 0; i <= slotMask; i++) {
                long slot = Memory.getLong(oldPage + 8L * i);
                // An empty slot is copied too, and then overwritten: a branch for it would be a toss-up each time.
                int position = Math.max(next, (int) ((tag(slot) * newHomes) >>> TAG_BITS));
                while (ready <= position >>> slotShift) {
                    resized[ready++] = zeroed(spare.remove());
                }
                Memory.putLong(resized[position >>> slotShift] + 8L * (position & slotMask), slot);
                next = position + (int) ((slot | -slot) >>> 63);
            }
            spare.add(pages.pageAt(oldPage));
        }
        while (ready < pageCount) {
            resized[ready++] = zeroed(spare.remove());
        }
        int returned = spare.remove();
        spare.forEach(pool::give);
        table = resized;
        homes = (int) newHomes;
        return returned;
    }

    void clear() {
        for (long page : table) {
            pool.give(pages.pageAt(page));
        }
        table = new long[0];
        homes = 0;
        size = 0;
    }

    private long zeroed(int page) {
        Memory.zero(pages.address(page), pages.pageBytes);
        return pages.address(page);
    }

    private int home(int tag) {
        return (int) (((long) tag * homes) >>> TAG_BITS);
    }

    private long slotAddress(int position) {
        return table[position >>> slotShift] + 8L * (position & slotMask);
    }

    private long newSlot(long hash, long item) {
        return (hash & ~OFFSET_MASK) | (item - pages.base);
    }
}
