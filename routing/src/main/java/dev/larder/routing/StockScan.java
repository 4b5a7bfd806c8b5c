package dev.larder.routing;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.Objects.requireNonNull;

import dev.larder.net.Exchange;
import dev.larder.net.Inbox;
import dev.larder.placement.KeyHasher;
import dev.larder.placement.Ring;
import dev.larder.protocol.Input;
import dev.larder.protocol.Listed;
import dev.larder.protocol.NodeCodec;
import dev.larder.protocol.Result;
import dev.larder.protocol.Status;
import dev.larder.protocol.WireLimits;
import dev.larder.protocol.text.Listings;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import java.util.Comparator;
import java.util.PriorityQueue;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * One page of a scan of a stock memcached, which can only list all its keys at once. Each page reads a whole listing on
 * a connection of its own, and keeps the keys with the lowest hashes from the scan's position on. So pages are large,
 * but nothing is held between them and an abandoned scan costs nothing.
 */
final class StockScan extends ChannelInboundHandlerAdapter implements Dialer.Listener {
    private static final int PAGE_ITEMS = 50_000;
    private static final int BUSY_RETRY_MILLIS = 50;
    private static final int MAX_BUSY_MILLIS = 30_000;

    private record Placed(long position, Listed item) {}

    private final NodeLink link;
    private final Exchange exchange;
    private final Inbox inbox;
    private final KeyHasher hasher = KeyHasher.standard();
    private final PriorityQueue<Placed> kept =
            new PriorityQueue<>(Comparator.comparingLong(Placed::position).reversed());

    /** The lowest position that did not fit on this page. */
    private long next = Ring.SIZE;

    private @Nullable Dialer dialer;
    private @Nullable Future<?> watchdog;
    private boolean progressed;
    private boolean ended;

    StockScan(NodeLink link, Exchange exchange) {
        this.link = link;
        this.exchange = exchange;
        inbox = new Inbox(link.loop);
    }

    void start() {
        long timeout = link.settings.timeoutMillis();
        watchdog =
                link.loop.executor.scheduleWithFixedDelay(this::checkProgress, timeout, timeout, TimeUnit.MILLISECONDS);
        dialer = new Dialer(link.loop, link.node, link.settings, this);
        dialer.start();
    }

    private void checkProgress() {
        if (!progressed) {
            failed("no answer in " + link.settings.timeoutMillis() + " ms");
        }
        progressed = false;
    }

    @Override
    public void connected(Channel connection, NodeCodec codec) {
        connection.pipeline().addLast(this);
        ask(connection);
    }

    private static void ask(Channel connection) {
        connection.writeAndFlush(Unpooled.copiedBuffer(Listings.METADUMP_REQUEST, ISO_8859_1));
    }

    @Override
    public void channelRead(ChannelHandlerContext context, Object message) {
        progressed = true;
        inbox.add((ByteBuf) message, false);
        Input in = inbox.input;
        try {
            for (int end; !ended && (end = in.indexOf('\n', in.position, in.limit)) >= 0; ) {
                String line = in.text(in.position, end);
                in.position = end + 1;
                read(line, context.channel());
            }
            if (in.remaining() > WireLimits.MAX_LINE_BYTES) {
                failed("a line of its listing has no end");
            }
        } finally {
            inbox.keep();
        }
    }

    private void read(String line, Channel connection) {
        if (line.startsWith("END")) {
            Result result = exchange.result;
            result.listed = kept.stream()
                    .filter(placed -> placed.position() < next)
                    .map(Placed::item)
                    .toList();
            result.number = next % Ring.SIZE;
            end();
            exchange.complete();
        } else if ((line.startsWith("BUSY") || line.startsWith("ERROR locked"))
                && link.loop.nowMillis - exchange.sentAtMillis < MAX_BUSY_MILLIS) {
            link.loop.executor.schedule(() -> ask(connection), BUSY_RETRY_MILLIS, TimeUnit.MILLISECONDS);
        } else {
            keep(Listings.parseMetadump(line));
        }
    }

    private void keep(Listed item) {
        long position = hasher.position(item.key(), item.key().length);
        Predicate<byte[]> wanted = exchange.wantedKeys;
        if (position >= exchange.command.number && position < next && (wanted == null || wanted.test(item.key()))) {
            kept.add(new Placed(position, item));
            if (kept.size() > PAGE_ITEMS) {
                next = kept.remove().position();
            }
        }
    }

    @Override
    public void channelInactive(ChannelHandlerContext context) {
        failed("it closed the connection");
    }

    @Override
    public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
        failed(Dialer.describe(cause));
    }

    @Override
    public void failed(String reason) {
        if (!ended) {
            end();
            exchange.fail(
                    Status.UNAVAILABLE,
                    "cannot list node " + link.node.address().name() + ": " + reason);
        }
    }

    private void end() {
        ended = true;
        requireNonNull(watchdog).cancel(false);
        requireNonNull(dialer).cancel();
    }
}
