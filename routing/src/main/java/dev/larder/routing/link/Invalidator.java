package dev.larder.routing.link;

import dev.larder.net.server.Exchange;
import dev.larder.protocol.Op;
import dev.larder.protocol.Options;
import dev.larder.protocol.Result;
import dev.larder.protocol.Status;
import dev.larder.routing.Route;
import dev.larder.routing.link.memcached.MemcachedFlushes;
import dev.larder.routing.remote.Link;
import dev.larder.routing.remote.PendingInvalidations;
import org.jspecify.annotations.Nullable;

/** Deletes the keys of a node's failed writes, ahead of the next command on one connection. */
final class Invalidator {
    private final Link link;
    private final SharedConnection connection;
    private final @Nullable MemcachedFlushes flushes;
    private final PendingInvalidations pending;

    /** The invalidations up to this version have been sent. */
    private long sent;

    Invalidator(Link link, SharedConnection connection, @Nullable MemcachedFlushes flushes) {
        this.link = link;
        this.connection = connection;
        this.flushes = flushes;
        pending = link.node.invalidations;
    }

    /** The connection keeps order, so later commands need not wait for the replies. */
    void sendDue() {
        if (pending.version() != sent) {
            send(pending.since(sent));
        }
    }

    private void send(PendingInvalidations.Snapshot due) {
        sent = due.version();
        if (due.everything() && flushes != null) {
            flushes.flushAhead(this::checkFlushed);
        } else if (due.everything()) {
            link.sendAsItIs(Route.own(Op.FLUSH, new byte[0], 0, Options.CLEANING, this::checkFlushed));
        }
        for (PendingInvalidations.PartialFlush part : due.flushes()) {
            // A node that cannot flush a part would have refused the command in the first place.
            Exchange flush = Route.own(Op.FLUSH, new byte[0], 0, 0, flushed -> {
                if (flushed.status == Status.SERVER_ERROR) {
                    connection.broke(flushed.message);
                }
            });
            part.fill(flush.command);
            if (connection.codec.objection(flush.command) == null) {
                link.sendAsItIs(flush);
            }
        }
        for (byte[] key : due.keys()) {
            Exchange delete = Route.own(Op.DELETE, key, key.length, 0, deleted -> {});
            if (connection.codec.objection(delete.command) == null) {
                link.sendAsItIs(delete);
            }
        }
        link.sendAsItIs(Route.own(Op.ANSWER, new byte[0], 0, 0, done -> {
            if (done.status == Status.OK) {
                pending.resolve(due.version());
            }
        }));
    }

    private void checkFlushed(Result flushed) {
        if (flushed.status != Status.OK && flushed.status != Status.UNAVAILABLE) {
            link.node.lost("it missed too many writes to be trusted, and refuses flush_all", link.loop.nowMillis);
            connection.broke("it may hold replaced values, and refuses flush_all");
        }
    }
}
