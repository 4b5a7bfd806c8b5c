package dev.larder.router.control;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.larder.net.ClientTls;
import dev.larder.net.Exchange;
import dev.larder.net.Login;
import dev.larder.protocol.Mode;
import dev.larder.protocol.Op;
import dev.larder.protocol.Options;
import dev.larder.protocol.Result;
import dev.larder.router.map.Peer;
import dev.larder.routing.LinkSettings;
import dev.larder.routing.Messenger;
import dev.larder.routing.NodeAddress;
import dev.larder.routing.RemoteNode;
import java.io.IOException;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutionException;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Blocking calls to nodes and to other routers, for the control loop's jobs. Any thread may use it. */
final class Contacts {
    static final int INSPECT = Options.INSPECT | Options.NO_BUMP;

    private final Messenger messenger;
    private final LinkSettings nodeLinks;
    private final @Nullable ClientTls peerTls;
    private final Map<NodeAddress, RemoteNode> nodes = new ConcurrentHashMap<>();
    private final Map<String, RemoteNode> peers = new ConcurrentHashMap<>();

    Contacts(Messenger messenger, LinkSettings nodeLinks, @Nullable ClientTls peerTls) {
        this.messenger = messenger;
        this.nodeLinks = nodeLinks;
        this.peerTls = peerTls;
    }

    /** The one object by which all of this router knows the node. */
    RemoteNode node(NodeAddress address) {
        return nodes.computeIfAbsent(address, RemoteNode::new);
    }

    RemoteNode peer(Peer peer) {
        return peers.computeIfAbsent(
                peer.session(), _ -> RemoteNode.ofRouter(NodeAddress.parse("router=" + peer.address())));
    }

    LinkSettings linksTo(Peer peer) {
        return new LinkSettings(
                nodeLinks.timeoutMillis(),
                nodeLinks.missIfUnavailable(),
                peerTls,
                new Login(Peer.USER, peer.secret()),
                nodeLinks.site());
    }

    long timeoutMillis() {
        return nodeLinks.timeoutMillis();
    }

    void keepOnly(Set<NodeAddress> addresses, Set<String> sessions) {
        keepOnly(nodes, addresses);
        keepOnly(peers, sessions);
    }

    private <K> void keepOnly(Map<K, RemoteNode> known, Set<K> wanted) {
        known.forEach((key, remote) -> {
            if (!wanted.contains(key)) {
                known.remove(key);
                messenger.forget(remote);
            }
        });
    }

    CompletableFuture<Result> send(RemoteNode node, Op op, String key, int options, Consumer<Exchange> more) {
        return messenger.ask(node, nodeLinks, exchange -> {
            exchange.command.op = op;
            exchange.command.options = options;
            exchange.command.key(key.getBytes(ISO_8859_1), 0, key.length());
            more.accept(exchange);
        });
    }

    /** Throws if the result is an error. */
    Result ask(RemoteNode node, Op op, String key, int options, Consumer<Exchange> more)
            throws IOException, InterruptedException {
        return await(send(node, op, key, options, more));
    }

    Result ask(RemoteNode node, Op op, String key, int options) throws IOException, InterruptedException {
        return ask(node, op, key, options, _ -> {});
    }

    /** Stores one of the router's own items. With a token, only if it still matches; without, in the given mode. */
    Result store(RemoteNode node, String key, String value, Mode mode, long cas, long expiry)
            throws IOException, InterruptedException {
        Result stored = ask(node, Op.STORE, key, cas == 0 ? 0 : Options.COMPARE_CAS, exchange -> {
            exchange.command.mode = mode;
            exchange.command.cas = cas;
            exchange.command.expiry = expiry;
            exchange.command.value.view(value.getBytes(ISO_8859_1));
        });
        node.ownWrites.incrementAndGet();
        return stored;
    }

    /** Asks another router for one of its {@link PeerReports}. */
    CompletableFuture<Result> report(Peer peer, String name) {
        return messenger.ask(peer(peer), linksTo(peer), exchange -> {
            exchange.command.op = Op.STATS;
            exchange.command.text = name;
        });
    }

    static Result await(CompletableFuture<Result> answer) throws IOException, InterruptedException {
        try {
            Result result = answer.get();
            if (result.status.isError()) {
                throw new IOException(result.message.isEmpty() ? result.status.name() : result.message);
            }
            return result;
        } catch (ExecutionException e) {
            throw new IOException(e);
        }
    }
}
