package dev.larder.net.server;

import dev.larder.net.runtime.Loop;
import dev.larder.protocol.ValueSink;

/** What carries commands out: a store, or other nodes. Each event loop has its own, and alone calls it. */
public interface Backend {
    /** Sees a batch of commands, linked by {@link Exchange#next}, before any is executed, and sets their hashes. */
    void prepare(Exchange first);

    /**
     * Completes the exchange, now or later. A backend that needs the command's value after this call {@linkplain
     * Command#detach detaches} it. Commands on one key take effect in the order of these calls.
     */
    void execute(Exchange exchange);

    /**
     * Like {@link #execute}, for a command whose value follows it. The exchange is completed after the commit, or
     * before it if the write fails; the sink is then not used again.
     */
    ValueSink open(Exchange exchange);

    /** How many bytes of ordinary values, of all connections together, may go through {@link #open} at one time. */
    default long roomForArrivingValues() {
        return 0;
    }

    /** Whether commands end here. Such a backend is also given each {@code HELLO}, to fence the replaced connection. */
    default boolean holdsItems() {
        return false;
    }

    /** Whether the nodes that it passes commands on to keep backups. */
    default boolean hasBackups() {
        return false;
    }

    /** For the log of slow requests: why a command that has just completed took long. */
    default String whySlow(Exchange exchange) {
        return "unknown";
    }

    /** For that log: the node that the command was for, if this backend has nodes. */
    default String nodeOf(Exchange exchange) {
        return "";
    }

    /** Called every {@link Loop#TICK_MILLIS}. */
    default void tick() {}

    default void close() {}
}
