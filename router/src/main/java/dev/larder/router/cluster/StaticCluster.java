package dev.larder.router.cluster;

import dev.larder.net.runtime.Futures;
import dev.larder.net.runtime.Loop;
import dev.larder.placement.Ring;
import dev.larder.routing.pool.Pool;
import dev.larder.routing.pool.PoolBackend;
import dev.larder.routing.pool.SinglePool;
import dev.larder.routing.remote.RemoteNode;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;

/** A pool whose partition never changes, so that routers agree without talking. */
public record StaticCluster(Pool pool) implements PoolCluster {
    @Override
    public SinglePool newBackend(Loop loop) {
        return new PoolBackend(pool, loop);
    }

    @Override
    public CompletableFuture<?> start(Loop loop) {
        long endMillis = loop.clock.nowMillis() + 1000;
        return Futures.repeat(
                loop,
                () -> loop.after(5)
                        .thenApply(_ -> loop.nowMillis < endMillis
                                && !pool.nodes().stream().allMatch(RemoteNode::wasTried)));
    }

    @Override
    public long epoch() {
        return 1;
    }

    @Override
    public List<NodeStatus> nodes() {
        List<RemoteNode> nodes = pool.nodes();
        double[] shares = pool.partition().ring().shares(nodes.size());
        return IntStream.range(0, nodes.size())
                .mapToObj(i -> new NodeStatus(nodes.get(i), nodes.get(i).isReachable() ? "active" : "down", shares[i]))
                .toList();
    }

    @Override
    public List<RingStatus> rings() {
        Ring ring = pool.partition().ring();
        return List.of(new RingStatus(
                "", pool.nodes().stream().map(node -> node.address().name()).toList(), ring, ring));
    }

    @Override
    public boolean serves() {
        return pool.nodes().stream().anyMatch(RemoteNode::isReachable);
    }
}
