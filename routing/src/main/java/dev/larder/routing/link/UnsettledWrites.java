package dev.larder.routing.link;

import dev.larder.net.server.Exchange;
import dev.larder.routing.remote.Handshake;
import dev.larder.routing.remote.Link;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Writes whose connection has failed, and which the node may yet carry out. Their error is held back until it cannot:
 * their deadline has passed, a new connection has replaced theirs, or the node's process is gone.
 */
final class UnsettledWrites {
    /** {@code connection} is null for a write that had one of its own, which no other connection replaces. */
    private record Write(
            Exchange exchange,
            String reason,
            long deadlineMillis,
            @Nullable Handshake connection) {}

    private final Link link;
    private final List<Write> writes = new ArrayList<>();
    private boolean anyShared;

    UnsettledWrites(Link link) {
        this.link = link;
    }

    void add(Exchange exchange, String reason, long deadlineMillis, @Nullable Handshake connection) {
        writes.add(new Write(exchange, reason, deadlineMillis, connection));
        anyShared |= connection != null;
    }

    boolean isEmpty() {
        return writes.isEmpty();
    }

    /** Whether a later command of the same client could overtake one of these. */
    boolean holdsBack() {
        return anyShared;
    }

    /** The id of the connection that the next one should replace, or 0. */
    long connectionId() {
        return writes.stream()
                .flatMap(write -> Stream.ofNullable(write.connection))
                .mapToLong(Handshake::id)
                .findFirst()
                .orElse(0);
    }

    void expire(long nowMillis) {
        if (!writes.isEmpty()) {
            settle(write -> write.deadlineMillis < nowMillis);
        }
    }

    /** Nothing listens at the address of a server that passes no commands on. */
    void serverEnded() {
        settle(write -> true);
    }

    /** The node has fenced the old connection, or nothing listens at its address. */
    void connectionEnded() {
        settle(write -> write.connection != null && !write.connection.forwards());
    }

    private void settle(Predicate<Write> isSettled) {
        List<Write> settled = writes.stream().filter(isSettled).toList();
        writes.removeIf(isSettled);
        anyShared = writes.stream().anyMatch(write -> write.connection != null);
        settled.forEach(write -> link.fail(write.exchange, write.reason));
    }
}
