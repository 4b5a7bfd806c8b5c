package dev.larder.routing.bulk;

import dev.larder.net.server.Exchange;
import dev.larder.routing.remote.Dialer;
import dev.larder.routing.remote.Handshake;
import dev.larder.routing.remote.Link;
import java.util.ArrayDeque;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** One event loop's big transfers with one node: their connections, and their deadlines. */
public final class BulkTransfers {
    /** Each takes one of the node's connections, which small requests must still find. */
    private static final int MAX_AT_ONCE = 128;

    private static final int MAX_IDLE_MILLIS = 5000;

    private final Link link;
    private final Set<BulkTransfer> active = new LinkedHashSet<>();
    private final Map<BulkTransfer, Dialer> dialing = new HashMap<>();
    private final ArrayDeque<BulkConnection> idle = new ArrayDeque<>();

    public BulkTransfers(Link link) {
        this.link = link;
    }

    /** The transfer may have failed by the time this returns. */
    public BulkTransfer start(Exchange exchange) {
        var transfer = new BulkTransfer(link, this, exchange);
        if (active.size() >= MAX_AT_ONCE) {
            transfer.fail("it has " + MAX_AT_ONCE + " big values on their way already");
            return transfer;
        }
        active.add(transfer);
        idle.removeIf(connection -> connection.broken);
        BulkConnection rested = idle.pollLast();
        if (rested != null) {
            rested.serve(transfer);
        } else {
            exchange.command.detach();
            dial(transfer);
        }
        return transfer;
    }

    private void dial(BulkTransfer transfer) {
        var dialer = new Dialer(link, new Dialer.Listener() {
            @Override
            public void connected(Handshake handshake) {
                dialing.remove(transfer);
                var connection = new BulkConnection(link.loop, handshake);
                connection.socket.start(connection);
                connection.serve(transfer);
            }

            @Override
            public void failed(String reason, boolean refused) {
                transfer.fail(reason);
            }
        });
        dialing.put(transfer, dialer);
        dialer.start();
    }

    /** A connection is used again only if it is {@code inStep}: between a reply's end and the next request. */
    void ended(BulkTransfer transfer, @Nullable BulkConnection connection, boolean inStep) {
        active.remove(transfer);
        Dialer dialer = dialing.remove(transfer);
        if (dialer != null) {
            dialer.cancel();
        }
        if (connection != null) {
            connection.rest();
            if (inStep && !connection.isWornOut()) {
                idle.add(connection);
            } else {
                connection.socket.close();
            }
        }
    }

    public void tick(long expiredMillis, String timeoutReason) {
        if (!active.isEmpty()) {
            List.copyOf(active).stream()
                    .filter(transfer -> transfer.hasWaitedForNodeSince(expiredMillis))
                    .forEach(transfer -> transfer.timeOut(timeoutReason));
        }
        while (!idle.isEmpty() && idle.element().idleSinceMillis < link.loop.nowMillis - MAX_IDLE_MILLIS) {
            idle.remove().socket.close();
        }
    }

    public boolean isIdle() {
        return active.isEmpty();
    }

    public void close(String reason) {
        List.copyOf(active).forEach(transfer -> transfer.fail(reason));
        idle.forEach(connection -> connection.socket.close());
        idle.clear();
    }
}
