package dev.larder.routing.link;

import dev.larder.routing.link.memcached.MemcachedFlushes;
import dev.larder.routing.remote.Dialer;
import org.jspecify.annotations.Nullable;

/** The state of a {@link NodeLink}'s shared connection. */
sealed interface LinkState {
    /** There is no connection, and none is being made. Commands fail at once. */
    record Idle() implements LinkState {}

    /** Commands wait for the connection, unless the node is suspect because the last one timed out. */
    record Dialing(Dialer dialer) implements LinkState {}

    /** {@code flushes} is null unless the node is a memcached. */
    record Open(
            SharedConnection connection, @Nullable MemcachedFlushes flushes, Invalidator invalidator, long sinceMillis)
            implements LinkState {
        boolean isMemcached() {
            return flushes != null;
        }
    }

    /** The link will never be used again. */
    record Closed() implements LinkState {}
}
