package dev.larder.client;

import dev.larder.protocol.Result;
import java.time.Duration;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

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

    /** For fakes. The TTL is null if the item does not expire. */
    public static <V> Item<V> of(V value, int flags, long cas, @Nullable Duration ttl) {
        var result = new Result();
        result.flags = flags;
        result.cas = cas;
        result.ttlMillis = ttl == null ? Result.NO_TTL : ttl.toMillis();
        return new Item<>(value, result);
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
