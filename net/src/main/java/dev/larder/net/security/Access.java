package dev.larder.net.security;

import dev.larder.protocol.Command;
import dev.larder.protocol.Op;
import dev.larder.protocol.Result;
import dev.larder.protocol.Status;
import dev.larder.protocol.text.Listings;
import org.jspecify.annotations.Nullable;

/**
 * Who may connect, and what they may do.
 *
 * @param users null if nobody has to log in
 * @param shutdown what the shutdown command does; null if it is not allowed
 */
public record Access(
        @Nullable Users users,
        @Nullable ServerTls tls,
        boolean casEnabled,
        boolean flushEnabled,
        boolean dumpEnabled,
        @Nullable Runnable shutdown) {
    public static final Access OPEN = new Access(null, null, true, true, true, null);

    /** Returns true, with the result failed, if the command is a flush or a listing that is turned off. */
    public boolean refuses(Command command, Result result) {
        if (command.op == Op.FLUSH && !flushEnabled) {
            result.fail(Status.CLIENT_ERROR, "flush_all not allowed");
            return true;
        }
        if ((command.op == Op.SCAN || command.op == Op.KEYS) && !dumpEnabled) {
            result.fail(Status.REFUSED, Listings.forbidden(command));
            return true;
        }
        return false;
    }
}
