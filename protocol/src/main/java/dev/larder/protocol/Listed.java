package dev.larder.protocol;

/**
 * An item as a scan shows it.
 *
 * @param expiresUnixSeconds -1 for never
 * @param flags unsigned, or {@link #UNKNOWN_FLAGS} if the node is too old to list them
 */
public record Listed(
        byte[] key,
        long expiresUnixSeconds,
        long accessUnixSeconds,
        long cas,
        boolean fetched,
        long size,
        long flags,
        boolean collection) {
    public static final long UNKNOWN_FLAGS = -1;

    public Listed(byte[] key, long expiresUnixSeconds, long accessUnixSeconds, long cas, boolean fetched, long size) {
        this(key, expiresUnixSeconds, accessUnixSeconds, cas, fetched, size, UNKNOWN_FLAGS, false);
    }
}
