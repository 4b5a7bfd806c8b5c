package dev.larder.net.server;

import dev.larder.net.runtime.Clock;
import dev.larder.net.runtime.Coalescer;
import dev.larder.net.runtime.Transport;
import dev.larder.net.security.Access;
import dev.larder.protocol.WireLimits;

/**
 * How a node or a router treats its clients.
 *
 * @param requestsPerTurn how many commands of one connection run before others get a turn
 * @param idleSeconds after how long an idle connection is closed; 0 for never
 * @param coalesces whether a busy loop pauses for a moment before it sleeps; see {@link Coalescer}
 */
public record FrontSettings(
        int threads,
        int maxConnections,
        int backlog,
        int requestsPerTurn,
        int idleSeconds,
        long streamTimeoutMillis,
        WireLimits limits,
        Access access,
        Transport transport,
        boolean coalesces,
        Diagnostics diagnostics,
        Clock clock) {
    public static final int DEFAULT_MAX_CONNECTIONS = 1024;
    public static final int DEFAULT_BACKLOG = 1024;
    public static final long DEFAULT_STREAM_TIMEOUT_MILLIS = 30_000;
    public static final int DEFAULT_REQUESTS_PER_TURN = 256;
    public static final int DEFAULT_MAX_ITEM_BYTES = 1 << 20;

    public static FrontSettings defaults(int threads, Clock clock) {
        return new FrontSettings(
                threads,
                DEFAULT_MAX_CONNECTIONS,
                DEFAULT_BACKLOG,
                DEFAULT_REQUESTS_PER_TURN,
                0,
                DEFAULT_STREAM_TIMEOUT_MILLIS,
                new WireLimits(DEFAULT_MAX_ITEM_BYTES),
                Access.OPEN,
                Transport.bestForGuests(),
                false,
                Diagnostics.DEFAULT,
                clock);
    }

    public FrontSettings coalescing(boolean on) {
        return with(transport, on);
    }

    FrontSettings on(Transport other) {
        return with(other, coalesces);
    }

    private FrontSettings with(Transport newTransport, boolean newCoalesces) {
        return new FrontSettings(
                threads,
                maxConnections,
                backlog,
                requestsPerTurn,
                idleSeconds,
                streamTimeoutMillis,
                limits,
                access,
                newTransport,
                newCoalesces,
                diagnostics,
                clock);
    }

    /** The memory that all connections' buffers share. */
    public long bufferBudgetBytes() {
        return Math.max(64L << 20, 2L * limits.maxItemBytes());
    }
}
