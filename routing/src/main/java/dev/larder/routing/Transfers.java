package dev.larder.routing;

import dev.larder.net.Exchange;
import dev.larder.protocol.NodeCodec;
import io.netty.channel.Channel;
import java.util.ArrayDeque;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** One event loop's big transfers with one node: their connections, and their deadlines. */
final class Transfers {
    /** Each takes one of the node's connections, which small requests must still find. */
    private static final int MAX_AT_ONCE = 128;

    private static final int MAX_IDLE_MILLIS = 5000;

    private final NodeLink link;
    private final Set<Transfer> active = new LinkedHashSet<>();
    private final Map<Transfer, Dialer> dialing = new HashMap<>();
    private final ArrayDeque<BulkConnection> idle = new ArrayDeque<>();

    Transfers(NodeLink link) {
        this.link = link;
    }

    /** The transfer may have failed by the time this returns. */
    Transfer start(Exchange exchange) {
        var transfer = new Transfer(link, exchange);
        if (active.size() >= MAX_AT_ONCE) {
            transfer.fail("it has " + MAX_AT_ONCE + " big values on their way already");
            return transfer;
        }
        active.add(transfer);
        idle.removeIf(connection -> !connection.channel.isActive());
        BulkConnection rested = idle.pollLast();
        if (rested != null) {
            rested.serve(transfer);
        } else {
            exchange.command.detach();
            dial(transfer);
        }
        return transfer;
    }

    private void dial(Transfer transfer) {
        var dialer = new Dialer(link.loop, link.node, link.settings, new Dialer.Listener() {
            @Override
            public void connected(Channel channel, NodeCodec codec) {
                dialing.remove(transfer);
                var connection = new BulkConnection(link.loop, channel, codec);
                channel.pipeline().addLast(connection);
                connection.serve(transfer);
            }

            @Override
            public void failed(String reason) {
                transfer.fail(reason);
            }
        });
        dialing.put(transfer, dialer);
        dialer.start();
    }

    /** A connection is used again only if it is {@code inStep}: between a reply's end and the next request. */
    void ended(Transfer transfer, @Nullable BulkConnection connection, boolean inStep) {
        active.remove(transfer);
        Dialer dialer = dialing.remove(transfer);
        if (dialer != null) {
            dialer.cancel();
        }
        if (connection != null) {
            connection.rest();
            if (inStep) {
                idle.add(connection);
            } else {
                connection.channel.close();
            }
        }
    }

    void tick(long expiredMillis, String timeoutReason) {
        if (!active.isEmpty()) {
            List.copyOf(active).stream()
                    .filter(transfer -> transfer.hasWaitedForNodeSince(expiredMillis))
                    .forEach(transfer -> transfer.timeOut(timeoutReason));
        }
        while (!idle.isEmpty() && idle.element().idleSinceMillis < link.loop.nowMillis - MAX_IDLE_MILLIS) {
            idle.remove().channel.close();
        }
    }

    boolean isIdle() {
        return active.isEmpty();
    }

    void close(String reason) {
        List.copyOf(active).forEach(transfer -> transfer.fail(reason));
        idle.forEach(connection -> connection.channel.close());
        idle.clear();
    }
}
