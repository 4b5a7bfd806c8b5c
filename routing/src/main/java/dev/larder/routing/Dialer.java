package dev.larder.routing;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.larder.net.ClientTls;
import dev.larder.net.Exchange;
import dev.larder.net.Login;
import dev.larder.net.Loop;
import dev.larder.protocol.Input;
import dev.larder.protocol.NodeCodec;
import dev.larder.protocol.Op;
import dev.larder.protocol.Output;
import dev.larder.protocol.Status;
import dev.larder.protocol.link.LinkCodec;
import dev.larder.protocol.link.LinkFormat;
import dev.larder.protocol.text.MemcachedTraits;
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
import java.util.ArrayDeque;
import java.util.Objects;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.RejectedExecutionException;
import javax.net.ssl.SSLException;
import org.jspecify.annotations.Nullable;

/** Opens one connection to a node: resolves its name, connects, finds out whether it is Larder or memcached, logs in, and refuses a memcached that is too old. */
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
    private final RemoteNode node;
    private final NodeAddress address;
    private final Listener listener;
    private final LinkSettings settings;
    private final StringBuilder received = new StringBuilder();
    private final ArrayDeque<Exchange> asked = new ArrayDeque<>();
    private @Nullable NodeCodec codec;
    private @Nullable Channel channel;
    private boolean ended;

    Dialer(Loop loop, RemoteNode node, LinkSettings settings, Listener listener) {
        this.settings = settings;
        this.loop = loop;
        this.node = node;
        address = node.address();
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
                ClientTls tls = settings.tls();
                if (tls != null) {
                    connecting.channel().pipeline().addLast(tls.newHandler(connecting.channel(), address.host()));
                }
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
        if (cause.getCause() instanceof SSLException tls) {
            return "TLS: " + tls.getMessage();
        }
        return Objects.requireNonNullElse(cause.getMessage(), cause.toString());
    }

    @Override
    public void channelRead(ChannelHandlerContext context, Object message) {
        ByteBuf bytes = (ByteBuf) message;
        received.append(bytes.toString(ISO_8859_1));
        bytes.release();
        if (ended) {
            return;
        }
        if (codec != null) {
            readReplies(codec);
        } else if (received.indexOf("\n") >= 0 || received.length() >= MAX_LINE_BYTES) {
            readGreeting(context, received.toString());
        }
    }

    private void readGreeting(ChannelHandlerContext context, String reply) {
        NodeCodec spoken =
                reply.startsWith("LARDER") ? new LinkCodec() : new StockCodec(loop.clock::unixMillis, node::casOffset);
        codec = spoken;
        received.setLength(0);
        Login login = settings.login();
        if (reply.equals(LinkFormat.GREETING) || reply.equals("ERROR\r\n")) {
            identify(context, spoken);
        } else if (!reply.equals(LinkFormat.GREETING_WITH_LOGIN) && !reply.startsWith(StockCodec.UNAUTHENTICATED)) {
            fail("it answered \"" + reply.lines().findFirst().orElse("").replaceAll("[^ -~]", "?") + '"');
        } else if (login == null) {
            fail("it wants a user and password");
        } else {
            Exchange logIn = Route.own(
                    Op.LOG_IN, login.user().getBytes(ISO_8859_1), login.user().length(), 0, result -> {
                        if (result.status == Status.OK) {
                            identify(context, spoken);
                        } else {
                            fail("it refuses the user or password");
                        }
                    });
            logIn.command.value.view(login.password().getBytes(ISO_8859_1));
            ask(context, spoken, logIn);
        }
    }

    private void identify(ChannelHandlerContext context, NodeCodec spoken) {
        if (!(spoken instanceof StockCodec memcached)) {
            succeed(context, spoken);
            return;
        }
        Exchange stats = Route.stats("", result -> {});
        ask(context, spoken, stats, Route.stats("settings", told -> {
            memcached.learn(MemcachedTraits.of(stats.result, told));
            String objection = memcached.traits().whyUnusable();
            if (objection == null) {
                succeed(context, spoken);
            } else {
                fail(objection);
            }
        }));
    }

    private void ask(ChannelHandlerContext context, NodeCodec spoken, Exchange... questions) {
        var out = new Output(256);
        for (Exchange question : questions) {
            asked.add(question);
            spoken.encode(question.command, out);
        }
        context.writeAndFlush(Loop.drain(out));
    }

    private void readReplies(NodeCodec spoken) {
        Input in = Input.of(received.toString().getBytes(ISO_8859_1));
        while (!asked.isEmpty() && spoken.decode(in, asked.element().command, asked.element().result)) {
            asked.remove().complete();
        }
        received.delete(0, in.position);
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
