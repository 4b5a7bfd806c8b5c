package dev.larder.node.backups;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.larder.net.server.Exchange;
import dev.larder.node.values.PinnedSource;
import dev.larder.protocol.Expiry;
import dev.larder.protocol.FencingToken;
import dev.larder.protocol.Options;
import dev.larder.routing.PendingSink;
import dev.larder.routing.bulk.ValuePump;
import dev.larder.routing.remote.Link;
import dev.larder.store.Cursor;
import java.util.OptionalLong;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** Streams one key's long value to another node, on a connection of its own. */
final class ValueStream implements Exchange.Owner {
    /** A long value that has a TTL must be sent at least this fast. */
    private static final int SLOWEST_BYTES_PER_MILLI = 10_000;

    private final Link link;
    private final Exchange exchange = new Exchange(this);
    private final CompletableFuture<OptionalLong> outcome = new CompletableFuture<>();
    private @Nullable PinnedSource source;
    private @Nullable ValuePump pump;
    private long length;

    ValueStream(Link link) {
        this.link = link;
    }

    /** Gives the value's length if the key's state has arrived. A value that cannot be pinned now has not. */
    CompletableFuture<OptionalLong> start(KeyStates states, byte[] key, FencingToken token) {
        length = states.describe(key, token, exchange.command, this::pin);
        if (source != null) {
            exchange.command.options |= Options.STREAMED;
            exchange.sink = new PendingSink();
            pump = new ValuePump(source, length, exchange);
            fixDeadline();
        } else if (length > KeyStates.MAX_SHORT_BYTES) {
            return completedFuture(OptionalLong.empty());
        }
        link.send(exchange);
        progressed(exchange);
        return outcome;
    }

    private void pin(Cursor open) {
        source = PinnedSource.of(open, 0);
    }

    /** A stream's deadline would else count from its end, and so would the item's expiry. This way that can only be early. */
    private void fixDeadline() {
        if (exchange.command.expiry != Expiry.NEVER) {
            long timeoutMillis = link.settings.timeoutMillis();
            long extraMillis = Math.max(0, length / SLOWEST_BYTES_PER_MILLI - timeoutMillis / 2);
            exchange.command.number -= extraMillis;
            exchange.command.deadlineMillis = link.loop.nowMillis + timeoutMillis + extraMillis;
        }
    }

    @Override
    public void progressed(Exchange same) {
        if (pump != null) {
            link.loop.afterTurn(pump::run);
        }
    }

    @Override
    public void completed(Exchange done) {
        if (pump != null) {
            pump.stop();
            requireNonNull(source).close();
        }
        outcome.complete(KeyStates.hasArrived(done.result) ? OptionalLong.of(length) : OptionalLong.empty());
    }
}
