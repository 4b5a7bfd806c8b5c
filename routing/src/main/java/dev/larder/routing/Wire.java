package dev.larder.routing;

import dev.larder.net.Exchange;
import dev.larder.net.Inbox;
import dev.larder.net.Loop;
import dev.larder.protocol.Input;
import dev.larder.protocol.MalformedReplyException;
import dev.larder.protocol.NodeCodec;
import dev.larder.protocol.Output;
import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import java.util.function.Consumer;

/** One open, pipelined connection to a node. All that is sent in one turn of the loop goes out in one write.
 *
 * <p>While a nearby node is working on one write, the next waits for its answers and grows meanwhile. A packet costs
 * both ends far more than a request does, and the node could not have begun much sooner. A distant node is written to
 * at once, as there the wait would be the network's.
 */
final class Wire extends ChannelInboundHandlerAdapter {
    private static final int WRITE_BYTES = 64 << 10;
    private static final long NEARBY_NANOS = 250_000;

    final Channel channel;
    final NodeCodec codec;
    final ExchangeQueue inFlight = new ExchangeQueue();

    private final Loop loop;
    private final RemoteNode node;
    private final Stall stall;
    private final Site.Flow flow;
    private final Consumer<String> onFailure;
    private final Inbox inbox;
    private final Output output;
    private final Runnable flush = this::flush;
    private int unwrittenRequests;
    private int unansweredRequests;
    private boolean unflushed;

    /** When a write went to an idle node, until its first answer; else 0. */
    private long timedAtNanos;

    private long quickestNanos = Long.MAX_VALUE;
    private boolean flushScheduled;
    private boolean abandoned;

    Wire(NodeLink link, Channel channel, NodeCodec codec, Consumer<String> onFailure) {
        loop = link.loop;
        node = link.node;
        stall = link.stall;
        flow = link.settings.site().flowTo(node);
        this.channel = channel;
        this.codec = codec;
        this.onFailure = onFailure;
        inbox = new Inbox(loop);
        output = new Output(8 << 10, loop.arrays());
    }

    void send(Exchange exchange) {
        codec.encode(exchange.command, output);
        inFlight.add(exchange);
        unwrittenRequests++;
        if (output.length >= WRITE_BYTES) {
            write();
        }
        scheduleFlush();
    }

    private void scheduleFlush() {
        if (!flushScheduled && (unansweredRequests == 0 || unflushed || quickestNanos > NEARBY_NANOS)) {
            flushScheduled = true;
            loop.afterTurn(flush);
        }
    }

    private void write() {
        codec.sent();
        flow.requests.add(unwrittenRequests);
        flow.bytes.add(output.length);
        timedAtNanos = unansweredRequests == 0 && quickestNanos > NEARBY_NANOS ? System.nanoTime() : timedAtNanos;
        unansweredRequests += unwrittenRequests;
        unwrittenRequests = 0;
        unflushed = true;
        channel.write(Loop.drain(output), channel.voidPromise());
    }

    private void flush() {
        flushScheduled = false;
        if (!abandoned) {
            if (output.length > 0) {
                write();
            }
            unflushed = false;
            channel.flush();
        }
    }

    /** From now on replies are thrown away, and nobody hears of a failure. */
    void abandon() {
        abandoned = true;
    }

    @Override
    public void channelRead(ChannelHandlerContext context, Object message) {
        if (timedAtNanos != 0) {
            quickestNanos = Math.min(quickestNanos, System.nanoTime() - timedAtNanos);
            timedAtNanos = 0;
        }
        loop.readClock();
        flow.bytes.add(((ByteBuf) message).readableBytes());
        inbox.add((ByteBuf) message, true);
        try {
            readReplies(inbox.input);
        } finally {
            if (abandoned) {
                inbox.clear();
            } else {
                inbox.keep();
            }
        }
        if (unwrittenRequests > 0) {
            scheduleFlush();
        }
    }

    private void readReplies(Input in) {

        while (!abandoned && in.remaining() > 0) {
            Exchange exchange = inFlight.peek();
            if (exchange == null) {
                throw new MalformedReplyException("a reply that nobody asked for");
            }
            in.wanted = 0;
            if (!codec.decode(in, exchange.command, exchange.result)) {
                break;
            }
            inFlight.poll();
            unansweredRequests--;
            stall.answered(exchange.sentAtMillis, loop.nowMillis);
            node.record(exchange);
            exchange.complete();
        }
    }

    @Override
    public void channelInactive(ChannelHandlerContext context) {
        fail("it closed the connection");
    }

    @Override
    public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
        fail(Dialer.describe(cause));
    }

    private void fail(String reason) {
        if (abandoned) {
            channel.close();
        } else {
            loop.readClock();
            onFailure.accept(reason);
        }
    }
}
