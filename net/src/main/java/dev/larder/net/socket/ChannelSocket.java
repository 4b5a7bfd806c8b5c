package dev.larder.net.socket;

import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelOption;
import io.netty.channel.ChannelOutboundBuffer;
import io.netty.channel.socket.ChannelInputShutdownEvent;
import io.netty.channel.socket.DuplexChannel;
import io.netty.handler.ssl.SslCloseCompletionEvent;
import io.netty.handler.ssl.SslHandler;
import java.net.SocketAddress;
import org.jspecify.annotations.Nullable;

/** A socket on a Netty channel, of any transport, with TLS if the channel has it. */
public final class ChannelSocket implements StreamSocket {

    private final Channel channel;
    private @Nullable Events events;

    public ChannelSocket(Channel channel) {
        this.channel = channel;
        channel.config().setOption(ChannelOption.ALLOW_HALF_CLOSURE, true);
    }

    @Override
    public void start(Listener listener) {
        if (events == null) {
            events = new Events(listener);
            channel.pipeline().addLast(events);
        }
        events.listener = listener;
    }

    @Override
    public void setReading(boolean wanted) {
        channel.config().setAutoRead(wanted);
    }

    @Override
    public void write(byte[] bytes, int length) {
        write(channel.alloc().directBuffer(length).writeBytes(bytes, 0, length), null);
    }

    @Override
    public void write(ByteBuf bytes, @Nullable Runnable done) {
        channel.write(
                bytes,
                done == null ? channel.voidPromise() : channel.newPromise().addListener(sent -> done.run()));
    }

    @Override
    public void flush() {
        channel.flush();
    }

    @Override
    public boolean isWritable() {
        return channel.isWritable();
    }

    @Override
    public long unsentBytes() {
        ChannelOutboundBuffer unsent = channel.unsafe().outboundBuffer();
        return unsent == null ? 0 : unsent.totalPendingWriteBytes();
    }

    @Override
    public void endOutput() {
        SslHandler tls = channel.pipeline().get(SslHandler.class);
        if (channel instanceof DuplexChannel duplex) {
            (tls == null ? channel.newSucceededFuture() : tls.closeOutbound())
                    .addListener(done -> duplex.shutdownOutput());
        } else {
            channel.close();
        }
    }

    @Override
    public void abortOnClose() {
        if (channel.isActive()) {
            channel.config().setOption(ChannelOption.SO_LINGER, 0);
        }
    }

    @Override
    public void close() {
        channel.close();
    }

    @Override
    public @Nullable SocketAddress remoteAddress() {
        return channel.remoteAddress();
    }

    @Override
    public @Nullable SocketAddress localAddress() {
        return channel.localAddress();
    }

    private static final class Events extends ChannelInboundHandlerAdapter {
        Listener listener;

        Events(Listener listener) {
            this.listener = listener;
        }

        @Override
        public void channelRead(ChannelHandlerContext context, Object message) {
            ByteBuf bytes = (ByteBuf) message;
            try {
                listener.received(new BufferArrival(bytes));
            } finally {
                bytes.release();
            }
        }

        @Override
        public void channelWritabilityChanged(ChannelHandlerContext context) {
            if (context.channel().isWritable()) {
                listener.becameWritable();
            }
        }

        @Override
        public void userEventTriggered(ChannelHandlerContext context, Object event) {
            if (event instanceof ChannelInputShutdownEvent || event instanceof SslCloseCompletionEvent) {
                listener.inputEnded();
            }
        }

        @Override
        public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
            listener.failed(cause);
            context.channel().close();
        }

        @Override
        public void channelInactive(ChannelHandlerContext context) {
            listener.closed();
        }
    }
}
