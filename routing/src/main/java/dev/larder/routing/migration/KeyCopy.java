package dev.larder.routing.migration;

import dev.larder.net.runtime.Loop;
import dev.larder.net.server.Exchange;
import dev.larder.protocol.Expiry;
import dev.larder.protocol.Mode;
import dev.larder.protocol.Op;
import dev.larder.protocol.Options;
import dev.larder.protocol.Result;
import dev.larder.protocol.Status;
import dev.larder.routing.PendingSink;
import dev.larder.routing.Route;
import dev.larder.routing.bulk.ValuePump;
import dev.larder.routing.link.NodeLink;
import dev.larder.routing.link.memcached.MemcachedCopies;
import dev.larder.routing.pool.Generation;
import dev.larder.routing.pool.View;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Moves one key: reads it on its old node, adds it on the new one with its flags, TTL and stale mark, and deletes it on
 * the old. Any step may be repeated by a later attempt. A value that the new node cannot hold is dropped, and so is a collection.
 */
final class KeyCopy {
    interface Listener {
        /** {@code bytes} is -1 if there was no item, and {@code failure} null if the old node no longer has one. */
        void ended(long bytes, @Nullable String failure);
    }

    private static final int READ = Options.WANT_VALUE
            | Options.WANT_DETAILS
            | Options.LEASES
            | Options.NO_BUMP
            | Options.STRICT
            | Options.REDIS;

    private static final int MAX_ATTEMPTS = 4;

    private final Loop loop;
    private final View view;
    private final Generation.Crossing crossing;
    private final byte[] key;
    private final Listener listener;
    private final Exchange read;
    private final Result item;

    private long readAtMillis;
    private int attempts;
    private @Nullable ValuePump upload;

    KeyCopy(Loop loop, View view, Generation.Crossing crossing, byte[] key, Listener listener) {
        this.loop = loop;
        this.view = view;
        this.crossing = crossing;
        this.key = key;
        this.listener = listener;
        read = exchange(Op.GET, READ, this::wasRead);
        item = read.result;
    }

    void start() {
        readAtMillis = loop.nowMillis;
        send(crossing.from(), read);
    }

    private void wasRead(Result found) {
        if (found.status == Status.BULKY) {
            found.reset();
            read.expectsBulk = true;
            start();
        } else if (found.status == Status.NOT_FOUND || found.status == Status.CLIENT_ERROR) {
            listener.ended(-1, null); // A client error is a key that the old node cannot hold.
        } else if (found.status == Status.WRONG_TYPE) {
            deleteOld();
        } else if (found.status != Status.OK) {
            listener.ended(-1, found.message);
        } else {
            found.value.detach();
            add();
        }
    }

    private void add() {
        long expiry = expiry();
        boolean placeholder = item.size == 0 && item.has(Result.TOKEN_SENT) && !item.has(Result.STALE);
        if (expiry == Expiry.ALREADY || placeholder) {
            deleteOld();
            return;
        }
        Exchange add = exchange(
                Op.STORE,
                Options.COPY | Options.NO_TOKEN | (item.source == null ? 0 : Options.STREAMED),
                added -> wasAdded(added, expiry));
        add.lateDeadline = view.permit()::untilMillis;
        add.command.mode = Mode.ADD;
        add.command.flags = item.flags;
        add.command.expiry = expiry;
        add.command.value.view(item.value.array, item.value.offset, item.value.length);
        if (item.source != null) {
            add.sink = new PendingSink();
            upload = new ValuePump(item.source, item.size, add);
        }
        send(crossing.to(), add);
        pump();
    }

    /** Never later than the item's own, or than a flush that is to come, and whole seconds for a stock memcached. */
    private long expiry() {
        // A memcached rounds a TTL up, so an item that moves again and again would else never expire.
        boolean roundedUp = crossing.from() instanceof NodeLink source && source.node.isMemcached;
        long ttlMillis = item.ttlMillis - (roundedUp ? 1000 : 0);
        long left = item.ttlMillis == Result.NO_TTL ? Long.MAX_VALUE : ttlMillis - (loop.nowMillis - readAtMillis);
        long untilFlush = view.flushAtUnixMillis() - loop.clock.unixMillis();
        if (untilFlush > -1000 - (loop.nowMillis - readAtMillis)) {
            left = Math.min(left, untilFlush - 1000);
        }
        if (left == Long.MAX_VALUE) {
            return Expiry.NEVER;
        }
        return crossing.to() instanceof NodeLink link
                ? link.node.expiryOfCopy(ttlMillis, left, loop.clock.unixMillis())
                : Expiry.inMillis(left);
    }

    private void pump() {
        if (upload != null) {
            upload.run();
        }
    }

    private void stopUpload() {
        if (upload != null) {
            upload.stop();
        }
    }

    private void wasAdded(Result added, long expiry) {
        stopUpload();
        if (added.status == Status.UNAVAILABLE) {
            end(added.message);
        } else if (added.status == Status.NOT_FOUND) {
            startAgain(expiry);
        } else if (added.status == Status.NOT_STORED
                && crossing.to() instanceof NodeLink link
                && link.node.isMemcached) {
            send(
                    link,
                    exchange(
                            Op.GET,
                            Options.INSPECT | Options.NO_BUMP | Options.WANT_DETAILS,
                            there -> foundThere(there, expiry)));
        } else {
            markAndDeleteOld();
        }
    }

    /** A mover that has stopped may have left a copy on trial, which would expire after the original is gone. */
    private void foundThere(Result there, long expiry) {
        if (there.status.isError()) {
            end(there.message);
        } else if (there.status == Status.OK
                && (there.ttlMillis == Result.NO_TTL || there.ttlMillis > MemcachedCopies.MAX_TRIAL_MILLIS)) {
            markAndDeleteOld();
        } else {
            send(crossing.to(), exchange(Op.DELETE, 0, deleted -> startAgain(expiry)));
        }
    }

    /** The copy has not lasted on a memcached. An item that has no second left is not worth another attempt. */
    private void startAgain(long expiry) {
        if (expiry != Expiry.NEVER && Expiry.remainingMillis(expiry, loop.clock.unixMillis()) <= 1000) {
            deleteOld();
        } else if (++attempts == MAX_ATTEMPTS) {
            end("a copy could not be written to its new node within a second");
        } else {
            item.reset();
            start();
        }
    }

    private void markAndDeleteOld() {
        if (!item.has(Result.STALE)) {
            deleteOld();
            return;
        }
        send(crossing.to(), exchange(Op.DELETE, Options.INVALIDATE, marked -> {
            if (marked.status == Status.UNAVAILABLE) {
                end(marked.message);
            } else {
                deleteOld();
            }
        }));
    }

    private void deleteOld() {
        send(
                crossing.from(),
                exchange(Op.DELETE, 0, deleted -> end(deleted.status.isError() ? deleted.message : null)));
    }

    private void end(@Nullable String failure) {
        long size = item.size;
        item.reset();
        listener.ended(failure == null ? size : -1, failure);
    }

    private void send(Route route, Exchange step) {
        if (view.permit().holdsAt(loop.nowMillis)) {
            route.send(step);
        } else {
            stopUpload();
            end(view.permit().whyNot());
        }
    }

    private Exchange exchange(Op op, int options, Consumer<Result> then) {
        var exchange = new Exchange(new Exchange.Owner() {
            @Override
            public void completed(Exchange done) {
                then.accept(done.result);
            }

            @Override
            public void progressed(Exchange same) {
                loop.afterTurn(KeyCopy.this::pump);
            }
        });
        exchange.command.op = op;
        exchange.command.token = view.token();
        exchange.command.options = options;
        exchange.command.key(key, 0, key.length);
        return exchange;
    }
}
