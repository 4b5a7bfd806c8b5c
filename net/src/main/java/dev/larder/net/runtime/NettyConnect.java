package dev.larder.net.runtime;

import dev.larder.net.security.ClientTls;
import dev.larder.net.socket.ChannelSocket;
import dev.larder.net.socket.StreamSocket;
import io.netty.bootstrap.Bootstrap;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFactory;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelInitializer;
import java.net.ConnectException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import org.jspecify.annotations.Nullable;

/** One attempt to connect: it resolves the name, and tries each of its addresses in turn. */
final class NettyConnect implements Loop.Pending {
    private final NettyLoop loop;
    private final String host;
    private final int port;
    private final @Nullable ClientTls tls;
    private final Loop.Connecting listener;
    private @Nullable Channel channel;
    private boolean cancelled;

    NettyConnect(NettyLoop loop, String host, int port, @Nullable ClientTls tls, Loop.Connecting listener) {
        this.loop = loop;
        this.host = host;
        this.port = port;
        this.tls = tls;
        this.listener = listener;
    }

    /** The system's resolver blocks, but it knows its hosts file and search list. */
    void start() {
        loop.offload(() -> InetAddress.getAllByName(host)).whenComplete((addresses, failure) -> {
            if (cancelled) {
                return;
            }
            if (failure == null) {
                connect(addresses, 0, true);
            } else {
                listener.failed("cannot resolve " + host, false);
            }
        });
    }

    private void connect(InetAddress[] addresses, int index, boolean allRefused) {
        ChannelFuture connecting = new Bootstrap()
                .group(loop.executor)
                .channelFactory((ChannelFactory<Channel>) loop.transport::newSocket)
                .disableResolver()
                .handler(new ChannelInitializer<>() {
                    @Override
                    protected void initChannel(Channel fresh) {
                        loop.transport.configure(fresh);
                    }
                })
                .connect(new InetSocketAddress(addresses[index], port));
        Channel opened = connecting.channel();
        channel = opened;
        connecting.addListener(outcome -> {
            if (cancelled) {
                return;
            }
            loop.readClock();
            Throwable cause = outcome.cause();
            boolean refused = cause instanceof ConnectException
                    && String.valueOf(cause.getMessage()).contains("refused");
            if (cause == null) {
                if (tls != null) {
                    opened.pipeline().addLast(tls.newHandler(opened, host));
                }
                listener.connected(new ChannelSocket(opened));
            } else if (index + 1 < addresses.length) {
                connect(addresses, index + 1, allRefused && refused);
            } else {
                listener.failed(
                        cause instanceof ConnectException ? "connection refused" : StreamSocket.describe(cause),
                        allRefused && refused);
            }
        });
    }

    @Override
    public void cancel() {
        cancelled = true;
        if (channel != null) {
            channel.close();
        }
    }
}
