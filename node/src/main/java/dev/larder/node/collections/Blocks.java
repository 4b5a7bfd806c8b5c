package dev.larder.node.collections;

import dev.larder.store.PagedValue;

/**
 * Hands out blocks of a paged value. Sizes are rounded up by a quarter at most, and a freed block serves the next of its size.
 *
 * <pre>
 *   0  4  where the blocks that have never been used begin
 *   4  4  bytes in use
 *   8 24  the owner's
 *  32     for each size, the first free block, which holds the next
 * 544     the blocks
 * </pre>
 *
 * Numbers are little-endian.
 */
record Blocks(PagedValue bytes) {
    static final int OWNERS_AT = 8;
    static final int FIRST_BLOCK = 544;

    private static final int TOP = 0;
    private static final int USED = 4;
    private static final int FREE_LISTS = 32;

    /** The most that so many blocks, of so many bytes in all, can take. */
    static long roomFor(long count, long totalBytes) {
        return totalBytes + totalBytes / 4 + 8 * count;
    }

    void format() {
        bytes.putInt(TOP, FIRST_BLOCK);
    }

    int top() {
        return bytes.getInt(TOP);
    }

    int usedBytes() {
        return bytes.getInt(USED);
    }

    private static int stepShift(int size) {
        return Math.max(3, 29 - Integer.numberOfLeadingZeros(size - 1));
    }

    static int rounded(int size) {
        return (((size - 1) >> stepShift(size)) + 1) << stepShift(size);
    }

    private static int freeList(int size) {
        return FREE_LISTS + Integer.BYTES * (4 * stepShift(size) + (rounded(size) >> stepShift(size)));
    }

    /** There must be room. */
    int take(int size) {
        int block = bytes.getInt(freeList(size));
        if (block != 0) {
            bytes.putInt(freeList(size), bytes.getInt(block));
        } else {
            block = top();
            bytes.putInt(TOP, block + rounded(size));
        }
        bytes.putInt(USED, usedBytes() + rounded(size));
        return block;
    }

    void give(int block, int size) {
        bytes.putInt(block, bytes.getInt(freeList(size)));
        bytes.putInt(freeList(size), block);
        bytes.putInt(USED, usedBytes() - rounded(size));
    }
}
