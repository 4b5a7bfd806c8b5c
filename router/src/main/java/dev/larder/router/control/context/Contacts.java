package dev.larder.router.control.context;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.larder.net.security.ClientTls;
import dev.larder.net.security.Login;
import dev.larder.net.server.Exchange;
import dev.larder.protocol.FencingToken;
import dev.larder.protocol.Op;
import dev.larder.protocol.Options;
import dev.larder.protocol.Result;
import dev.larder.router.map.ClusterMap;
import dev.larder.router.map.Peer;
import dev.larder.routing.NodeAddress;
import dev.larder.routing.OwnKeys;
import dev.larder.routing.direct.Standing;
import dev.larder.routing.link.Messenger;
import dev.larder.routing.remote.LinkSettings;
import dev.larder.routing.remote.Location;
import dev.larder.routing.remote.RemoteNode;
import java.io.IOException;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The control loop's calls to nodes and to other routers. Any thread may use it, and the futures complete on that loop. */
public final class Contacts {
    public static final int INSPECT = Options.INSPECT | Options.NO_BUMP;

    private final Messenger messenger;
    private final LinkSettings nodeLinks;
    private final Location peerLocation;
    private final String stamp;
    private final @Nullable ClientTls peerTls;
    private final Map<NodeAddress, RemoteNode> nodes = new ConcurrentHashMap<>();
    private final Map<String, RemoteNode> peers = new ConcurrentHashMap<>();
    private final Map<String, RemoteNode> byAddress = new ConcurrentHashMap<>();
    private final Map<String, RemoteNode> formerNodes = new ConcurrentHashMap<>();
    private volatile @Nullable FencingToken token;

    public Contacts(Messenger messenger, LinkSettings nodeLinks, @Nullable ClientTls peerTls) {
        this.messenger = messenger;
        stamp = Objects.requireNonNullElse(nodeLinks.location().stamp, "");
        // These links check no stamps. That would flush a node before its claim has been read.
        this.nodeLinks = new LinkSettings(
                nodeLinks.timeoutMillis(),
                nodeLinks.missIfUnavailable(),
                nodeLinks.tls(),
                nodeLinks.login(),
                new Location(nodeLinks.location().rack(), null));
        peerLocation = nodeLinks.location();
        this.peerTls = peerTls;
    }

    /** The one object by which all of this router knows the node. */
    public RemoteNode node(NodeAddress address) {
        return nodes.computeIfAbsent(address, _ -> {
            var node = new RemoteNode(address);
            byAddress.put(address.address(), node);
            return node;
        });
    }

    /** Null unless this pool has a node there. */
    @Nullable
    public RemoteNode nodeAt(String address) {
        return byAddress.get(address);
    }

    /** A node that has left every map may still be among the voters of a router that is behind. */
    RemoteNode formerNode(String address) {
        if (formerNodes.size() > ClusterMap.MAX_MEMBERS) {
            formerNodes.clear();
        }
        return formerNodes.computeIfAbsent(address, _ -> RemoteNode.withoutKeys(NodeAddress.parse(address)));
    }

    /** The token of the map that this router uses now. */
    public void fenceWith(FencingToken current) {
        token = current;
    }

    public RemoteNode peer(Peer peer) {
        return peers.computeIfAbsent(
                peer.session(), _ -> RemoteNode.withoutKeys(NodeAddress.parse("router=" + peer.address())));
    }

    public LinkSettings linksTo(Peer peer) {
        return new LinkSettings(
                nodeLinks.timeoutMillis(),
                nodeLinks.missIfUnavailable(),
                peerTls,
                new Login(Peer.USER, peer.secret()),
                peerLocation);
    }

    public long timeoutMillis() {
        return nodeLinks.timeoutMillis();
    }

    public void keepOnly(Set<NodeAddress> addresses, Set<String> sessions) {
        keepOnly(nodes, addresses);
        keepOnly(peers, sessions);
    }

    private <K> void keepOnly(Map<K, RemoteNode> known, Set<K> wanted) {
        known.forEach((key, remote) -> {
            if (!wanted.contains(key)) {
                known.remove(key);
                byAddress.remove(remote.address().address(), remote);
                messenger.forget(remote);
            }
        });
    }

    public CompletableFuture<Result> send(RemoteNode node, Op op, String key, int options, Consumer<Exchange> more) {
        return messenger.ask(node, nodeLinks, exchange -> {
            exchange.command.op = op;
            exchange.command.options = options | (OwnKeys.isOwn(key.getBytes(ISO_8859_1)) ? Options.KEEP_IF_FAILED : 0);
            exchange.command.key(key.getBytes(ISO_8859_1), 0, key.length());
            exchange.command.token = node.holdsKeys() && exchange.command.changesItems() ? token : null;
            more.accept(exchange);
        });
    }

    /** Like {@link #send}, but the future fails if the result is an error. */
    public CompletableFuture<Result> ask(RemoteNode node, Op op, String key, int options, Consumer<Exchange> more) {
        return send(node, op, key, options, more)
                .thenCompose(result -> result.status.isError()
                        ? failedFuture(
                                new IOException(result.message.isEmpty() ? result.status.name() : result.message))
                        : completedFuture(result));
    }

    public CompletableFuture<Result> ask(RemoteNode node, Op op, String key, int options) {
        return ask(node, op, key, options, _ -> {});
    }

    public CompletableFuture<Result> stats(RemoteNode node) {
        return send(node, Op.STATS, "", 0, _ -> {});
    }

    /** Stores one of the router's own items. */
    public CompletableFuture<Result> store(
            RemoteNode node, String key, String value, int options, Consumer<Exchange> more) {
        return ask(
                        node,
                        Op.STORE,
                        key,
                        options,
                        more.andThen(exchange -> exchange.command.value.view(value.getBytes(UTF_8))))
                .thenApply(stored -> {
                    node.ownWrites.incrementAndGet();
                    return stored;
                });
    }

    /** Empties a node, makes it this cluster's, and gives it the scheme's stamp so that no router flushes it again. */
    public CompletableFuture<Result> takeAndFlush(RemoteNode node, int options) {
        return ask(node, Op.FLUSH, "", options | Options.TAKE_OVER | Options.KEEP_IF_FAILED)
                .thenCompose(flushed ->
                        stamp.isEmpty() ? completedFuture(flushed) : store(node, OwnKeys.STAMP, stamp, 0, _ -> {}));
    }

    /** Asks another router for one of its reports. */
    public CompletableFuture<Result> report(Peer peer, String name) {
        return messenger.ask(peer(peer), linksTo(peer), exchange -> {
            exchange.command.op = Op.STATS;
            exchange.command.text = name;
        });
    }

    public LinkSettings nodeLinks() {
        return nodeLinks;
    }

    /** Ends the node's direct commands of earlier epochs. A node that is in use is given the present map with the question. */
    public CompletableFuture<Result> askStanding(RemoteNode node, FencingToken current, boolean inUse) {
        return send(node, Op.STATS, "", 0, exchange -> {
            exchange.command.text = Standing.GROUP;
            exchange.command.cas = current.cluster();
            exchange.command.number = current.epoch();
            exchange.command.token = inUse ? token : null;
        });
    }

    /** Asks a Larder node for its report. A node that is in use is given the present map with the question. */
    public CompletableFuture<Result> askNode(RemoteNode node, String group, boolean inUse) {
        return send(node, Op.STATS, "", 0, exchange -> {
            exchange.command.text = group;
            exchange.command.token = inUse ? token : null;
        });
    }
}
