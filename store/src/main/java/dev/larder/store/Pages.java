package dev.larder.store;

/**
 * The store's memory as equal, numbered pages, and a descriptor for each. Page 0 stands for "none".
 *
 * <p>A page is a segment of records, a piece of a big value, a piece of an index, or free. Its owner alone uses its
 * descriptor:
 *
 * <pre>
 *         as a segment                          as the first page of a big value
 *  0  4   next, newer segment                   next page (on every page; also links free pages)
 *  4  4   previous                              last page
 *  8  4   bytes used                            number of pages
 * 12  4   bytes dead                            readers
 * 16  4   bytes that eviction has passed        1 while an item refers to it
 * 20  4   1 if in the main queue
 * 24  8   pages of big values whose items are here
 * 32  8   tick of the first record
 * 40  8   tick of the last record
 * 48  8   time of the next expiry sweep
 * </pre>
 */
final class Pages implements AutoCloseable {
    private static final int DESCRIPTOR_BYTES = 64;

    final int pageBytes;
    final int shift;
    final int count;
    final long base;

    private final Mapping data;
    private final Mapping descriptors;
    private final long descriptorBase;

    Pages(int pageBytes, int count) {
        this.pageBytes = pageBytes;
        this.count = count;
        shift = Integer.numberOfTrailingZeros(pageBytes);
        // Page 0 and one past the end are mapped too, so that a prefetch may overshoot.
        data = new Mapping((count + 2L) * pageBytes);
        data.preferHugePages();
        base = data.address();
        descriptors = new Mapping((count + 1L) * DESCRIPTOR_BYTES);
        descriptorBase = descriptors.address();
    }

    long address(int page) {
        return base + ((long) page << shift);
    }

    int pageAt(long address) {
        return (int) ((address - base) >>> shift);
    }

    void populate(int pageCount) {
        data.populate(address(1), (long) pageCount << shift);
    }

    boolean lock(int pageCount) {
        return data.lock(address(1), (long) pageCount << shift);
    }

    void discard(int page) {
        data.discard(address(page), pageBytes);
    }

    void clearDescriptor(int page) {
        for (int offset = 0; offset < DESCRIPTOR_BYTES; offset += Long.BYTES) {
            Memory.putLong(field(page, offset), 0);
        }
    }

    int get(int page, IntField field) {
        return Memory.getInt(field(page, field.offset));
    }

    long get(int page, LongField field) {
        return Memory.getLong(field(page, field.offset));
    }

    void set(int page, IntField field, int value) {
        Memory.putInt(field(page, field.offset), value);
    }

    void set(int page, LongField field, long value) {
        Memory.putLong(field(page, field.offset), value);
    }

    void add(int page, IntField field, int amount) {
        set(page, field, get(page, field) + amount);
    }

    private long field(int page, int offset) {
        return descriptorBase + (long) page * DESCRIPTOR_BYTES + offset;
    }

    @Override
    public void close() {
        data.close();
        descriptors.close();
    }

    // Records, not enums: the compiler treats a record's fields as constants.
    record IntField(int offset) {
        static final IntField NEXT = new IntField(0);
        static final IntField PREVIOUS = new IntField(4);
        static final IntField USED = new IntField(8);
        static final IntField DEAD = new IntField(12);
        static final IntField PASSED = new IntField(16);
        static final IntField IN_MAIN = new IntField(20);

        static final IntField CHAIN_LAST = new IntField(4);
        static final IntField CHAIN_LENGTH = new IntField(8);
        static final IntField CHAIN_READERS = new IntField(12);
        static final IntField CHAIN_PUBLISHED = new IntField(16);
    }

    record LongField(int offset) {
        static final LongField CHAINED_PAGES = new LongField(24);
        static final LongField FIRST_TICK = new LongField(32);
        static final LongField LAST_TICK = new LongField(40);
        static final LongField SWEEP_AT = new LongField(48);
    }
}
