package dev.larder.protocol;

/**
 * When an item expires, in one {@code long}: 0 for never, a positive count of milliseconds from now, or a negated Unix
 * time in milliseconds. The node that owns the item turns it into a deadline on its own monotonic clock.
 */
public final class Expiry {
    public static final long NEVER = 0;
    public static final long ALREADY = -1;
    /** The latest time that a memcached can hold, in January 2038. */
    public static final long LAST_EXPTIME = -1000L * Integer.MAX_VALUE;

    private static final long MAX_RELATIVE_SECONDS = 30 * 24 * 3600;

    private Expiry() {}

    public static long inMillis(long millis) {
        return millis <= 0 ? ALREADY : millis;
    }

    public static long atUnixMillis(long unixMillis) {
        return unixMillis <= 0 ? ALREADY : -unixMillis;
    }

    /** Reads memcached's exptime: seconds from now up to 30 days, and a Unix time above that. */
    public static long fromExptime(long exptime) {
        if (exptime < 0) {
            return ALREADY;
        }
        return exptime <= MAX_RELATIVE_SECONDS ? exptime * 1000 : -Math.min(exptime, Long.MAX_VALUE / 1000) * 1000;
    }

    /** The exptime for a memcached, which reads 32 bits. Parts of a second round up. */
    public static long toExptime(long expiry, long unixNowMillis) {
        long seconds = toSeconds(Math.abs(expiry));
        if (expiry >= 0 && seconds <= MAX_RELATIVE_SECONDS) {
            return seconds;
        }
        long unixSeconds = expiry > 0 ? unixNowMillis / 1000 + seconds : seconds;
        return unixSeconds <= MAX_RELATIVE_SECONDS ? -1 : Math.min(unixSeconds, Integer.MAX_VALUE);
    }

    /** Whether {@link #toExptime} would have to shorten it. */
    public static boolean isBeyondExptime(long expiry, long unixNowMillis) {
        return toSeconds(Math.abs(expiry)) > Integer.MAX_VALUE - (expiry > 0 ? unixNowMillis / 1000 : 0);
    }

    /** Milliseconds left, which may be negative; {@code expiry} must not be {@link #NEVER}. */
    public static long remainingMillis(long expiry, long unixNowMillis) {
        return expiry > 0 ? expiry : -expiry - unixNowMillis;
    }

    /** Rounds up, and keeps {@link Result#NO_TTL}. */
    public static long toSeconds(long millis) {
        return millis <= 0 ? millis : (millis - 1) / 1000 + 1;
    }
}
