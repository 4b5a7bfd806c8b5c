package dev.larder.routing.remote;

import dev.larder.net.socket.StreamSocket;
import dev.larder.protocol.Command;
import dev.larder.protocol.NodeCodec;
import dev.larder.protocol.Output;
import org.jspecify.annotations.Nullable;

/**
 * What is known of a connection when it is ready for commands.
 *
 * @param id by which a later connection can replace this one
 * @param clock null unless the server enforces deadlines, which memcached and version 1 of the link format do not
 * @param forwards whether a write may still take effect when its connection has been replaced, or its server is dead
 */
public record Handshake(
        StreamSocket socket,
        NodeCodec codec,
        long id,
        @Nullable NodeClock clock,
        boolean forwards) {
    /** Ends the request of a command that must not take effect from this time on. */
    public void writeDeadline(Command command, long untilMillis, Output out) {
        if (clock != null && command.changesItems()) {
            out.putLong(clock.atLeast(command.deadlineNoLaterThan(untilMillis)));
        }
    }
}
