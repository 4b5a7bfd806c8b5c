package dev.larder.client;

import dev.larder.protocol.Result;
import java.time.Duration;
import java.util.Optional;

/** A value, with what the server keeps beside it. */
public final class Item<V> {
    private final V value;
    private final int flags;
    private final long cas;
    private final long ttlMillis;

    Item(V value, Result result) {
        this.value = value;
        flags = result.flags;
        cas = result.cas;
        ttlMillis = result.ttlMillis;
    }

    public V value() {
        return value;
    }

    public int flags() {
        return flags;
    }

    /** The token for {@link Write#ifUnchanged}. */
    public long cas() {
        return cas;
    }

    /** The time that was left when it was read; empty if it does not expire. */
    public Optional<Duration> ttl() {
        return ttlMillis == Result.NO_TTL ? Optional.empty() : Optional.of(Duration.ofMillis(ttlMillis));
    }
}
