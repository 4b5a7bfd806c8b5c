package dev.larder.routing.pool;

import dev.larder.net.runtime.Loop;
import dev.larder.net.server.Exchange;
import dev.larder.placement.KeyHasher;
import dev.larder.placement.Ring;
import dev.larder.protocol.Command;
import dev.larder.protocol.Result;
import dev.larder.protocol.Status;
import dev.larder.routing.link.NodeLink;
import dev.larder.routing.remote.Link;
import dev.larder.routing.remote.RemoteNode;
import java.util.List;
import java.util.function.Consumer;

/** Routes one event loop's commands in a fixed pool. A command with a key goes to its owner, and any other to every node. */
public final class PoolBackend implements SinglePool {
    private final List<RemoteNode> nodes;
    private final Ring ring;
    private final KeyHasher hasher;
    private final List<NodeLink> links;

    public PoolBackend(Pool pool, Loop loop) {
        nodes = pool.nodes();
        ring = pool.partition().ring();
        hasher = pool.partition().hashers().get();
        links = pool.nodes().stream()
                .map(node -> new NodeLink(loop, node, pool.settings()))
                .toList();
    }

    @Override
    public void prepare(Exchange first) {
        hashAll(first, hasher);
    }

    @Override
    public List<RemoteNode> nodes() {
        return nodes;
    }

    @Override
    public RemoteNode nodeAt(long position) {
        return nodes.get(ring.owner(position));
    }

    @Override
    public boolean keepsOrder(long position) {
        return true;
    }

    static void hashAll(Exchange first, KeyHasher hasher) {
        for (Exchange exchange = first; exchange != null; exchange = exchange.next()) {
            exchange.hash = hasher.position(exchange.command.key, exchange.command.keyLength);
        }
    }

    @Override
    public void execute(Exchange exchange) {
        List<byte[]> otherKeys = exchange.command.otherKeys;
        if (!exchange.command.op.hasKey()) {
            Fanout.execute(links, exchange);
        } else if (otherKeys.isEmpty()
                || otherKeys.stream().allMatch(key -> ring.owner(positionOf(key)) == ring.owner(exchange.hash))) {
            links.get(ring.owner(exchange.hash)).send(exchange);
        } else {
            exchange.fail(Status.CROSSED, "");
        }
    }

    @Override
    public void askAll(Command command, Consumer<List<Result>> then) {
        Fanout.askAll(links, command, then);
    }

    @Override
    public void tick() {
        links.forEach(NodeLink::tick);
    }

    @Override
    public void close() {
        links.forEach(NodeLink::close);
    }

    /** One for each node, in their order. */
    public List<? extends Link> links() {
        return links;
    }
}
