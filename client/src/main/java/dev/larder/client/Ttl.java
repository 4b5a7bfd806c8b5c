package dev.larder.client;

import dev.larder.protocol.Expiry;
import java.time.Duration;
import java.time.Instant;

/** How long an item lives. Larder keeps milliseconds; memcached takes whole seconds only. */
public final class Ttl {
    private static final Ttl NONE = new Ttl(Expiry.NEVER);

    final long expiry;

    private Ttl(long expiry) {
        this.expiry = expiry;
    }

    /** Until it is evicted. */
    public static Ttl none() {
        return NONE;
    }

    /** From the moment the server stores it. Less than a millisecond expires it at once. */
    public static Ttl of(Duration duration) {
        return new Ttl(Expiry.inMillis(duration.toMillis()));
    }

    /** By the server's wall clock. */
    public static Ttl until(Instant instant) {
        return new Ttl(Expiry.atUnixMillis(instant.toEpochMilli()));
    }
}
