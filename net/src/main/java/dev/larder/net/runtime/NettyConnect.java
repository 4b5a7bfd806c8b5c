package dev.larder.net.runtime;

import dev.larder.net.security.ClientTls;
import dev.larder.net.socket.ChannelSocket;
import dev.larder.net.socket.StreamSocket;
import io.netty.bootstrap.Bootstrap;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFactory;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelInitializer;
import java.io.IOException;
import java.net.ConnectException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** One attempt to connect: it resolves the name, and tries each of its addresses in turn. */
final class NettyConnect implements Loop.Pending {
    private final NettyLoop loop;
    private final String host;
    private final int port;
    private final @Nullable ClientTls tls;
    private final Loop.Connecting listener;
    private Runnable abort = () -> {};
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
        var address = new InetSocketAddress(addresses[index], port);
        Consumer<Throwable> failed = cause -> {
            boolean refused = allRefused
                    && cause instanceof ConnectException
                    && String.valueOf(cause.getMessage()).contains("refused");
            if (index + 1 < addresses.length) {
                connect(addresses, index + 1, refused);
            } else {
                listener.failed(
                        cause instanceof ConnectException ? "connection refused" : StreamSocket.describe(cause),
                        refused);
            }
        };
        if (tls == null && loop.hasDriver()) {
            connectOnDriver(address, failed);
        } else {
            connectChannel(address, failed);
        }
    }

    private void connectOnDriver(InetSocketAddress address, Consumer<Throwable> failed) {
        try {
            abort = loop.driver().connect(address, (socket, failure) -> {
                loop.readClock();
                if (failure == null) {
                    listener.connected(socket);
                } else {
                    failed.accept(failure);
                }
            })::close;
        } catch (IOException | RuntimeException | OutOfMemoryError e) {
            failed.accept(e);
        }
    }

    private void connectChannel(InetSocketAddress address, Consumer<Throwable> failed) {
        ChannelFuture connecting = new Bootstrap()
                .group(loop.executor)
                .channelFactory((ChannelFactory<Channel>) loop.transport::newSocket)
                .disableResolver()
                .handler(new ChannelInitializer<>() {
                    @Override
                    protected void initChannel(Channel fresh) {
                        Transport.configure(fresh);
                    }
                })
                .connect(address);
        Channel opened = connecting.channel();
        abort = opened::close;
        connecting.addListener(outcome -> {
            if (cancelled) {
                return;
            }
            loop.readClock();
            if (outcome.cause() != null) {
                failed.accept(outcome.cause());
                return;
            }
            if (tls != null) {
                opened.pipeline().addLast(tls.newHandler(opened, host));
            }
            listener.connected(new ChannelSocket(opened));
        });
    }

    @Override
    public void cancel() {
        cancelled = true;
        abort.run();
    }
}
