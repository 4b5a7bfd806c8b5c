package dev.larder.routing;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.larder.net.Inbox;
import dev.larder.protocol.Input;
import dev.larder.protocol.Listed;
import dev.larder.protocol.NodeCodec;
import dev.larder.protocol.WireLimits;
import dev.larder.protocol.text.Listings;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Reads one whole listing of a memcached, on a connection of its own.
 *
 * <p>It is read as fast as it comes. Some versions write it under a lock that their other commands need, and others
 * overrun a buffer if the reader is slow. A large, empty hash table gives no line for a long time, so silence is held
 * against the node only when its link has failed too.
 */
final class MemcachedListing extends ChannelInboundHandlerAdapter implements Dialer.Listener {
    private static final int BUSY_RETRY_MILLIS = 50;
    private static final int MAX_BUSY_MILLIS = 30_000;
    private static final int MAX_SILENT_MILLIS = 600_000;

    private final NodeLink link;
    private final Consumer<Listed> items;
    private final Consumer<@Nullable String> ended;
    private final Inbox inbox;
    private final Dialer dialer;
    private final long startMillis;
    private @Nullable Future<?> watchdog;
    private long heardAtMillis;
    private boolean over;

    /** {@code ended} is told why the listing failed, or null if it is whole. */
    MemcachedListing(NodeLink link, Consumer<Listed> items, Consumer<@Nullable String> ended) {
        this.link = link;
        this.items = items;
        this.ended = ended;
        inbox = new Inbox(link.loop);
        dialer = new Dialer(link.loop, link.node, link.settings, this);
        startMillis = link.loop.nowMillis;
        heardAtMillis = startMillis;
    }

    void start() {
        String refusal = link.node.whyNoListing();
        if (refusal != null) {
            failed(refusal);
            return;
        }
        long timeout = link.settings.timeoutMillis();
        watchdog =
                link.loop.executor.scheduleWithFixedDelay(this::checkProgress, timeout, timeout, TimeUnit.MILLISECONDS);
        dialer.start();
    }

    private void checkProgress() {
        long silentMillis = link.loop.nowMillis - heardAtMillis;
        if (silentMillis > (link.node.isReachable() ? MAX_SILENT_MILLIS : link.settings.timeoutMillis())) {
            failed("it has stopped answering");
        }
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
        heardAtMillis = link.loop.nowMillis;
        inbox.add((ByteBuf) message, false);
        Input in = inbox.input;
        try {
            for (int end; !over && (end = in.indexOf('\n', in.position, in.limit)) >= 0; ) {
                String line = in.text(in.position, end).strip();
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
        if (line.equals("END")) {
            end(null);
        } else if (line.startsWith("BUSY") || line.startsWith("ERROR locked")) {
            if (link.loop.nowMillis - startMillis > MAX_BUSY_MILLIS) {
                failed("its crawler is busy with other work");
            } else {
                link.loop.executor.schedule(() -> ask(connection), BUSY_RETRY_MILLIS, TimeUnit.MILLISECONDS);
            }
        } else if (!line.equals("OK")) { // From 1.6.43, a listing begins with this line.
            items.accept(Listings.parseMetadump(line));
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
        end("cannot list node " + link.node.address().name() + ": " + reason);
    }

    private void end(@Nullable String failure) {
        if (!over) {
            over = true;
            if (watchdog != null) {
                watchdog.cancel(false);
            }
            dialer.cancel();
            ended.accept(failure);
        }
    }
}
