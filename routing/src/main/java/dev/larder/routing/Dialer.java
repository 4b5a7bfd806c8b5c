package dev.larder.routing;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.larder.net.Loop;
import dev.larder.protocol.NodeCodec;
import dev.larder.protocol.link.LinkCodec;
import dev.larder.protocol.link.LinkFormat;
import dev.larder.protocol.text.StockCodec;
import io.netty.bootstrap.Bootstrap;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFactory;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelInitializer;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.net.ConnectException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.util.Objects;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.RejectedExecutionException;
import org.jspecify.annotations.Nullable;

/** Opens one connection to a node: resolves its name, connects, and finds out whether it is Larder or memcached. */
final class Dialer extends ChannelInboundHandlerAdapter {
    interface Listener {
        /** The channel has no handler for its replies yet. */
        void connected(Channel channel, NodeCodec codec);

        void failed(String reason);
    }

    /** Lookups block, so they stay off the event loops. The system's resolver knows its hosts file and search list. */
    private static final ExecutorService RESOLVER =
            Executors.newCachedThreadPool(new DefaultThreadFactory("resolver", true));

    private static final int MAX_LINE_BYTES = 1024;

    private final Loop loop;
    private final NodeAddress address;
    private final Listener listener;
    private final StringBuilder line = new StringBuilder();
    private @Nullable Channel channel;
    private boolean ended;

    Dialer(Loop loop, NodeAddress address, Listener listener) {
        this.loop = loop;
        this.address = address;
        this.listener = listener;
    }

    /** The listener hears nothing before this returns. */
    void start() {
        RESOLVER.execute(() -> {
            Runnable next;
            try {
                InetAddress[] hosts = InetAddress.getAllByName(address.host());
                next = () -> connect(hosts, 0);
            } catch (UnknownHostException e) {
                next = () -> fail("cannot resolve " + address.host());
            }
            try {
                loop.executor.execute(next);
            } catch (RejectedExecutionException stopped) {
                // The loop has stopped, and nobody waits for this connection.
            }
        });
    }

    /** Gives up without telling the listener. */
    void cancel() {
        ended = true;
        if (channel != null) {
            channel.close();
        }
    }

    private void connect(InetAddress[] hosts, int index) {
        if (ended) {
            return;
        }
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
                .connect(new InetSocketAddress(hosts[index], address.port()));
        channel = connecting.channel();
        connecting.addListener(outcome -> {
            if (outcome.isSuccess()) {
                connecting.channel().pipeline().addLast(this);
                connecting.channel().writeAndFlush(Unpooled.copiedBuffer(LinkFormat.GREETING, ISO_8859_1));
            } else if (index + 1 < hosts.length) {
                connect(hosts, index + 1);
            } else {
                fail(outcome.cause() instanceof ConnectException ? "connection refused" : describe(outcome.cause()));
            }
        });
    }

    static String describe(Throwable cause) {
        return Objects.requireNonNullElse(cause.getMessage(), cause.toString());
    }

    @Override
    public void channelRead(ChannelHandlerContext context, Object message) {
        ByteBuf bytes = (ByteBuf) message;
        line.append(bytes.toString(ISO_8859_1));
        bytes.release();
        if (ended || (line.indexOf("\n") < 0 && line.length() < MAX_LINE_BYTES)) {
            return;
        }
        String reply = line.toString();
        if (reply.equals(LinkFormat.GREETING)) {
            succeed(context, new LinkCodec());
        } else if (reply.equals("ERROR\r\n")) {
            succeed(context, new StockCodec(loop.clock::unixMillis));
        } else {
            fail("it answered \"" + reply.lines().findFirst().orElse("").replaceAll("[^ -~]", "?") + '"');
        }
    }

    @Override
    public void channelInactive(ChannelHandlerContext context) {
        fail("it closed the connection");
    }

    @Override
    public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
        fail(describe(cause));
    }

    private void succeed(ChannelHandlerContext context, NodeCodec codec) {
        ended = true;
        context.pipeline().remove(this);
        loop.readClock();
        listener.connected(context.channel(), codec);
    }

    private void fail(String reason) {
        if (!ended) {
            cancel();
            loop.readClock();
            listener.failed(reason);
        }
    }
}
