package dev.larder.routing;

import dev.larder.net.Inbox;
import dev.larder.net.Loop;
import dev.larder.protocol.NodeCodec;
import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import org.jspecify.annotations.Nullable;

/** A connection to a node that serves one {@link Transfer} at a time, and waits in a pool between them. */
final class BulkConnection extends ChannelInboundHandlerAdapter {

    final Channel channel;
    final NodeCodec codec;
    final Inbox inbox;
    long idleSinceMillis;

    private final Loop loop;
    private @Nullable Transfer transfer;
    private boolean retired;

    BulkConnection(Loop loop, Channel channel, NodeCodec codec) {
        this.loop = loop;
        this.channel = channel;
        this.codec = codec;
        inbox = new Inbox(loop);
        codec.dedicate();
    }

    void serve(Transfer next) {
        transfer = next;
        next.begin(this);
    }

    void rest() {
        transfer = null;
        idleSinceMillis = loop.nowMillis;
        channel.config().setAutoRead(true);
    }

    /** From now on whatever comes is thrown away. */
    void retire() {
        retired = true;
        rest();
    }

    @Override
    public void channelRead(ChannelHandlerContext context, Object message) {
        if (transfer != null) {
            loop.readClock();
            transfer.receive((ByteBuf) message, this);
            return;
        }
        ((ByteBuf) message).release();
        if (!retired) {
            channel.close();
        }
    }

    @Override
    public void channelWritabilityChanged(ChannelHandlerContext context) {
        if (transfer != null && channel.isWritable()) {
            loop.readClock();
            transfer.writable();
        }
    }

    @Override
    public void channelInactive(ChannelHandlerContext context) {
        if (transfer != null) {
            transfer.fail("it closed the connection");
        }
    }

    @Override
    public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
        if (transfer != null) {
            transfer.fail(Dialer.describe(cause));
        }
        channel.close();
    }
}
