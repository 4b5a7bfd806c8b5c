package dev.larder.store;

/**
 * The byte layout of a record in a segment: an item, or a fragment of an item's value.
 *
 * <pre>
 * item                                            fragment
 *  8  header                                       8  header
 *  8  CAS token                                    8  address of the record before it
 * 20  if EXTENDED: address of first fragment (8),  8  address of the next fragment
 *       chain (4), its pages (4), tail bytes (4)   n  bytes
 *  6  if HAS_DEADLINE: milliseconds
 *  4  if HAS_FLAGS: the client's flags
 *  k  key
 *  n  inline bytes
 *
 * header: last access in seconds (27 bits) | collection (1) | n (12) | k (14) | state (10)
 * </pre>
 *
 * <p>A value is its chain of whole pages, then its tail: the inline bytes, then the fragments. Cutting the tail into
 * small records is what lets any size pack into segments without waste.
 */
final class Item {
    static final long LIVE = 1;
    static final long FRAGMENT = 1 << 1;
    static final long FETCHED = 1 << 4;
    static final long STALE = 1 << 5;
    static final long TOKEN_SENT = 1 << 6;
    static final long HAS_FLAGS = 1 << 7;
    static final long HAS_DEADLINE = 1 << 8;
    static final long EXTENDED = 1 << 9;
    static final long COLLECTION = 1L << 36;

    static final int MAX_FREQUENCY = 3;
    static final int FRAGMENT_HEADER_BYTES = 24;
    static final int DEADLINE_BYTES = 6;
    static final long MAX_DEADLINE = (1L << 48) - 1;

    private static final int FIXED_BYTES = 16;
    private static final int EXTENSION_BYTES = 20;
    private static final int FREQUENCY_SHIFT = 2;
    private static final int KEY_SHIFT = 10;
    private static final int INLINE_SHIFT = 24;
    private static final int ACCESS_SHIFT = 37;

    private Item() {}

    static long newHeader(long state, int keyLength, int inlineLength) {
        return state | LIVE | (long) keyLength << KEY_SHIFT | (long) inlineLength << INLINE_SHIFT;
    }

    static long header(long record) {
        return Memory.getLong(record);
    }

    static void header(long record, long header) {
        Memory.putLong(record, header);
    }

    static boolean has(long header, long bit) {
        return (header & bit) != 0;
    }

    static boolean isLiveItem(long header) {
        return (header & (LIVE | FRAGMENT)) == LIVE;
    }

    static int keyLength(long header) {
        return (int) (header >>> KEY_SHIFT) & 0x3fff;
    }

    static int inlineLength(long header) {
        return (int) (header >>> INLINE_SHIFT) & 0xfff;
    }

    static int frequency(long header) {
        return (int) (header >>> FREQUENCY_SHIFT) & MAX_FREQUENCY;
    }

    static long withFrequency(long header, int frequency) {
        return (header & ~((long) MAX_FREQUENCY << FREQUENCY_SHIFT)) | (long) frequency << FREQUENCY_SHIFT;
    }

    static long withAccessAt(long header, long nowMillis) {
        return (header & ((1L << ACCESS_SHIFT) - 1)) | (nowMillis / 1000) << ACCESS_SHIFT;
    }

    static int idleSeconds(long header, long nowMillis) {
        // The field wraps, and another thread's clock reading may be ahead of this one's.
        return (int) Math.max(0, (withAccessAt(header, nowMillis) - header) >> ACCESS_SHIFT);
    }

    static int size(long header) {
        return inlineOffset(header) + inlineLength(header);
    }

    static int inlineOffset(long header) {
        return has(header, FRAGMENT) ? FRAGMENT_HEADER_BYTES : keyOffset(header) + keyLength(header);
    }

    static int keyOffset(long header) {
        return flagsOffset(header) + (has(header, HAS_FLAGS) ? Integer.BYTES : 0);
    }

    static int deadlineOffset(long header) {
        return FIXED_BYTES + (has(header, EXTENDED) ? EXTENSION_BYTES : 0);
    }

    private static int flagsOffset(long header) {
        return deadlineOffset(header) + (has(header, HAS_DEADLINE) ? DEADLINE_BYTES : 0);
    }

    static long cas(long item) {
        return Memory.getLong(item + 8);
    }

    static void cas(long item, long cas) {
        Memory.putLong(item + 8, cas);
    }

    static int flags(long item, long header) {
        return has(header, HAS_FLAGS) ? Memory.getInt(item + flagsOffset(header)) : 0;
    }

    static void flags(long item, long header, int flags) {
        Memory.putInt(item + flagsOffset(header), flags);
    }

    /** Returns {@link Store#NEVER} if there is none. */
    static long deadline(long item, long header) {
        if (!has(header, HAS_DEADLINE)) {
            return Store.NEVER;
        }
        long field = item + deadlineOffset(header);
        long millis = (long) Memory.getUnsignedShort(field + 4) << 32 | Integer.toUnsignedLong(Memory.getInt(field));
        return millis == MAX_DEADLINE ? Store.NEVER : millis;
    }

    static void deadline(long item, long header, long deadlineMillis) {
        long millis = deadlineMillis == Store.NEVER ? MAX_DEADLINE : Math.clamp(deadlineMillis, 0, MAX_DEADLINE - 1);
        long field = item + deadlineOffset(header);
        Memory.putInt(field, (int) millis);
        Memory.putShort(field + 4, (int) (millis >>> 32));
    }

    static long recordBefore(long fragment) {
        return Memory.getLong(fragment + 8);
    }

    /** The item that a live record belongs to, which is the record itself unless it is a fragment. */
    static long owner(long record) {
        while (has(header(record), FRAGMENT)) {
            record = recordBefore(record);
        }
        return record;
    }

    static long nextFragment(long record, long header) {
        return has(header, EXTENDED | FRAGMENT) ? Memory.getLong(record + 16) : 0;
    }

    /** Makes {@code fragment}, which may be 0, the one after {@code record}. */
    static void link(long record, long fragment) {
        Memory.putLong(record + 16, fragment);
        if (fragment != 0) {
            Memory.putLong(fragment + 8, record);
        }
    }

    static void extension(long item, int chain, int chainPages, int tailLength) {
        link(item, 0);
        Memory.putInt(item + 24, chain);
        Memory.putInt(item + 28, chainPages);
        Memory.putInt(item + 32, tailLength);
    }

    static int chain(long item, long header) {
        return has(header, EXTENDED) ? Memory.getInt(item + 24) : 0;
    }

    static void replaceChain(long item, int chain) {
        Memory.putInt(item + 24, chain);
    }

    static int chainPages(long item, long header) {
        return has(header, EXTENDED) ? Memory.getInt(item + 28) : 0;
    }

    static int tailLength(long item, long header) {
        return has(header, EXTENDED) ? Memory.getInt(item + 32) : inlineLength(header);
    }

    static void chainPages(long item, int count) {
        Memory.putInt(item + 28, count);
    }
}
