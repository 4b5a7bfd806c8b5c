package dev.larder.protocol;

/**
 * What a decoder refuses before it buffers it.
 *
 * @param maxItemBytes memcached's {@code -I}
 */
public record WireLimits(int maxItemBytes) {
    public static final int MAX_KEY_BYTES = 250;
    public static final int MAX_LONG_KEY_BYTES = 8192;
    public static final int MAX_LINE_BYTES = 8192;
    /** For one request on many keys. */
    public static final int MAX_REQUEST_BYTES = 32 << 20;

    /** A longer value would hold up the requests behind it, so it does not travel on a shared connection. */
    public static final int MAX_SHARED_VALUE_BYTES = 128 << 10;

    /** memcached counts its own header against the limit. So do we, and the two accept the same values. */
    private static final int MEMCACHED_HEADER_BYTES = 59;

    public boolean fits(int keyLength, int flags, long valueLength) {
        return valueLength <= maxValueBytes(keyLength, flags);
    }

    public int maxValueBytes(int keyLength, int flags) {
        return maxItemBytes - MEMCACHED_HEADER_BYTES - keyLength - (flags == 0 ? 0 : Integer.BYTES);
    }
}
