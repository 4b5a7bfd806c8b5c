package dev.larder.protocol;

/**
 * An item as a scan shows it.
 *
 * @param expiresUnixSeconds -1 for never
 */
public record Listed(
        byte[] key, long expiresUnixSeconds, long accessUnixSeconds, long cas, boolean fetched, long size) {}
