package dev.larder.routing.remote;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.Objects.requireNonNull;

import dev.larder.net.runtime.Loop;
import dev.larder.net.security.Login;
import dev.larder.net.server.Exchange;
import dev.larder.net.socket.StreamSocket;
import dev.larder.protocol.Input;
import dev.larder.protocol.NodeCodec;
import dev.larder.protocol.Op;
import dev.larder.protocol.Output;
import dev.larder.protocol.Status;
import dev.larder.protocol.link.LinkCodec;
import dev.larder.protocol.link.LinkFormat;
import dev.larder.protocol.text.MemcachedCodec;
import dev.larder.protocol.text.MemcachedTraits;
import dev.larder.routing.Route;
import java.util.ArrayDeque;
import org.jspecify.annotations.Nullable;

/**
 * Opens one connection to a node: connects, finds out whether it is Larder or memcached, logs in, agrees on the
 * link's version, and refuses a
 * memcached that is too old.
 */
public final class Dialer extends ReplyListener implements Loop.Connecting {
    public interface Listener {
        /** The listener must start the socket with a listener of its own. */
        void connected(Handshake handshake);

        /** With {@code refused}, nothing listens at the node's address. */
        void failed(String reason, boolean refused);
    }

    private static final int MAX_LINE_BYTES = 1024;

    private final Link link;
    private final Loop loop;
    private final RemoteNode node;
    private final LinkSettings settings;
    private final Listener listener;
    private final StringBuilder received = new StringBuilder();
    private final ArrayDeque<Exchange> asked = new ArrayDeque<>();
    private Loop.Pending attempt = () -> {};
    private @Nullable NodeCodec codec;
    private @Nullable StreamSocket socket;
    private long replaced;
    private boolean ended;

    public Dialer(Link link, Listener listener) {
        this.link = link;
        loop = link.loop;
        node = link.node;
        settings = link.settings;
        this.listener = listener;
    }

    /** Has the node refuse the writes that are still on their way on the connection with this id. */
    public void replace(long id) {
        replaced = id;
    }

    /** The listener hears nothing before this returns. */
    public void start() {
        attempt = loop.connect(node.address().host(), node.address().port(), settings.tls(), this);
    }

    /** Closes the connection without telling the listener. */
    public void cancel() {
        ended = true;
        attempt.cancel();
    }

    @Override
    public void connected(StreamSocket opened) {
        socket = opened;
        opened.start(this);
        send(new Output(16).put(LinkFormat.GREETING));
    }

    private void send(Output out) {
        requireNonNull(socket).write(out.data, out.length);
        socket.flush();
    }

    @Override
    public void received(StreamSocket.Arrival arrival) {
        if (ended) {
            return;
        }
        byte[] bytes = new byte[arrival.length()];
        arrival.copyTo(bytes, 0);
        received.append(new String(bytes, ISO_8859_1));
        loop.readClock();
        if (codec != null) {
            readReplies(codec);
        } else if (received.indexOf("\n") >= 0 || received.length() >= MAX_LINE_BYTES) {
            readGreeting(received.toString());
        }
    }

    private void readGreeting(String reply) {
        NodeCodec spoken = reply.startsWith("LARDER")
                ? new LinkCodec()
                : new MemcachedCodec(loop.clock::unixMillis, node::casOffset);
        codec = spoken;
        received.setLength(0);
        Login login = settings.login();
        if (reply.equals(LinkFormat.GREETING) || reply.equals("ERROR\r\n")) {
            identify(spoken);
        } else if (!reply.equals(LinkFormat.GREETING_WITH_LOGIN) && !reply.startsWith(MemcachedCodec.UNAUTHENTICATED)) {
            broke("it answered \"" + reply.lines().findFirst().orElse("").replaceAll("[^ -~]", "?") + '"');
        } else if (login == null) {
            broke("it wants a user and password");
        } else {
            Exchange logIn = Route.own(
                    Op.LOG_IN, login.user().getBytes(ISO_8859_1), login.user().length(), 0, result -> {
                        if (result.status == Status.OK) {
                            identify(spoken);
                        } else {
                            broke("it refuses the user or password");
                        }
                    });
            logIn.command.value.view(login.password().getBytes(ISO_8859_1));
            ask(spoken, logIn);
        }
    }

    private void identify(NodeCodec spoken) {
        if (!(spoken instanceof MemcachedCodec memcached)) {
            sayHello((LinkCodec) spoken);
            return;
        }
        Exchange stats = Route.stats("", result -> {});
        ask(spoken, stats, Route.stats("settings", told -> {
            memcached.learn(MemcachedTraits.of(stats.result, told));
            String objection = memcached.traits().whyUnusable();
            if (objection == null) {
                succeed(new Handshake(requireNonNull(socket), spoken, 0, null, false));
            } else {
                broke(objection);
            }
        }));
    }

    private void ask(NodeCodec spoken, Exchange... questions) {
        var out = new Output(256);
        for (Exchange question : questions) {
            asked.add(question);
            spoken.encode(question.command, out);
        }
        send(out);
    }

    private void readReplies(NodeCodec spoken) {
        Input in = Input.of(received.toString().getBytes(ISO_8859_1));
        while (!asked.isEmpty() && spoken.decode(in, asked.element().command, asked.element().result)) {
            asked.remove().complete();
        }
        received.delete(0, in.position);
    }

    private void sayHello(LinkCodec spoken) {
        long id = loop.random.nextLong() | 1;
        long askedAtMillis = loop.nowMillis;
        Exchange hello = Route.own(Op.HELLO, new byte[0], 0, 0, reply -> {
            NodeClock clock = null;
            if (reply.status == Status.OK) {
                spoken.useVersionTwo(() -> node.assignment);
                clock = link.clockOf(reply, askedAtMillis);
                node.greeted(reply);
            }
            succeed(new Handshake(requireNonNull(socket), spoken, id, clock, (reply.flags & LinkFormat.FORWARDS) != 0));
        });
        hello.command.cas = id;
        hello.command.newCas = replaced;
        hello.command.number = NodeClock.surely(settings.timeoutMillis());
        ask(spoken, hello);
    }

    private void succeed(Handshake handshake) {
        ended = true;
        listener.connected(handshake);
    }

    @Override
    protected void broke(String reason) {
        failed(reason, false);
    }

    @Override
    public void failed(String reason, boolean refused) {
        if (!ended) {
            cancel();
            loop.readClock();
            listener.failed(reason, refused);
        }
    }

    /** Whether the node's host has answered, as it does even for a frozen process. */
    public boolean hasReachedHost() {
        return socket != null;
    }
}
