package dev.larder.store;

import java.util.Arrays;

/** Counts one shard's items in each key space. A key that begins with {@code ~Ldb} and a hexadecimal digit is in that digit's space, and any other in space 0. */
final class KeySpaces {
    private static final byte[] PREFIX = {'~', 'L', 'd', 'b'};

    /** Space 0 is not counted, so that a store which has no other pays next to nothing. */
    private final int[] items = new int[Store.SPACES];

    private int itemsBeyondFirst;

    static int of(long item) {
        long header = Item.header(item);
        long key = item + Item.keyOffset(header);
        return Item.keyLength(header) > PREFIX.length && Memory.matches(key, PREFIX, PREFIX.length)
                ? Math.max(0, "0123456789abcdef".indexOf(Memory.getByte(key + PREFIX.length)))
                : 0;
    }

    /** Where a key's name begins, after the mark of its space if it has one. */
    static int nameOffset(byte[] key, int length) {
        boolean marked = length > PREFIX.length
                && Arrays.equals(key, 0, PREFIX.length, PREFIX, 0, PREFIX.length)
                && "0123456789abcdef".indexOf(key[PREFIX.length]) >= 0;
        return marked ? PREFIX.length + 1 : 0;
    }

    void added(byte[] key, int keyLength, long item) {
        if (keyLength > PREFIX.length && key[0] == PREFIX[0]) {
            count(of(item), 1);
        }
    }

    void removed(long item) {
        if (itemsBeyondFirst > 0) {
            count(of(item), -1);
        }
    }

    private void count(int space, int change) {
        if (space > 0) {
            items[space] += change;
            itemsBeyondFirst += change;
        }
    }

    int itemsIn(int space, int allItems) {
        return space == 0 ? allItems - itemsBeyondFirst : items[space];
    }

    void clear() {
        Arrays.fill(items, 0);
        itemsBeyondFirst = 0;
    }
}
