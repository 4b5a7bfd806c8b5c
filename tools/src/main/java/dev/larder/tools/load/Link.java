package dev.larder.tools.load;

import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import java.util.Arrays;

/** One connection and its requests in flight, oldest first. Only its driver's thread touches it. */
final class Link extends ChannelInboundHandlerAdapter {
    final Target target;
    int inFlight;
    long lastProgressNanos;

    /** Whether the driver has it in its queue of connections with room. */
    boolean queued;

    private final Driver driver;
    private final Channel channel;
    private final Dialect dialect;
    private final Input in = new Input();
    private final Request[] ring;
    private int oldest;

    Link(Driver driver, Target target, Channel channel, Dialect dialect, int capacity, int width) {
        this.driver = driver;
        this.target = target;
        this.channel = channel;
        this.dialect = dialect;
        ring = new Request[Integer.highestOneBit(2 * capacity - 1)];
        Arrays.setAll(ring, _ -> new Request(width));
    }

    Request add(boolean isSet, long dueNanos, long nowNanos) {
        if (inFlight == 0) {
            lastProgressNanos = nowNanos;
        }
        Request request = ring[(oldest + inFlight++) & (ring.length - 1)];
        request.reset(isSet, dueNanos);
        return request;
    }

    void send(Output batch) {
        if (batch.length > 0) {
            ByteBuf bytes = channel.alloc().directBuffer(batch.length).writeBytes(batch.bytes, 0, batch.length);
            batch.length = 0;
            var _ = channel.writeAndFlush(bytes, channel.voidPromise());
        }
    }

    ChannelFuture close() {
        return channel.isRegistered() ? channel.close() : channel.closeFuture();
    }

    @Override
    public void channelRead(ChannelHandlerContext context, Object message) {
        var bytes = (ByteBuf) message;
        in.append(bytes);
        bytes.release();
        long nowNanos = System.nanoTime();
        lastProgressNanos = nowNanos;
        while (in.at < in.end) {
            in.require(inFlight > 0);
            Request request = ring[oldest];
            if (!(request.isDelete
                    ? dialect.readDelete(in, request)
                    : request.isSet ? dialect.readSet(in, request) : dialect.readGet(in, request))) {
                break;
            }
            oldest = (oldest + 1) & (ring.length - 1);
            inFlight--;
            driver.answered(request, nowNanos);
        }
        driver.refill(this, nowNanos);
    }

    @Override
    public void channelInactive(ChannelHandlerContext context) {
        driver.fail(target, "closed the connection");
    }

    @Override
    public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
        driver.fail(
                target,
                cause instanceof BenchFailure
                        ? String.valueOf(cause.getMessage())
                        : "lost the connection: " + cause.getMessage());
        var _ = context.close();
    }
}
