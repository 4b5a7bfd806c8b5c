package dev.larder.router;

import dev.larder.net.Loop;
import dev.larder.placement.Ring;
import dev.larder.routing.Pool;
import dev.larder.routing.PoolBackend;
import dev.larder.routing.RemoteNode;
import dev.larder.routing.SinglePool;
import java.util.List;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.IntStream;

/** A pool whose partition never changes, so that routers agree without talking. */
public record StaticCluster(Pool pool) implements PoolCluster {
    @Override
    public SinglePool newBackend(Loop loop) {
        return new PoolBackend(pool, loop);
    }

    @Override
    public void start() {
        for (int waits = 0; waits < 200 && !pool.nodes().stream().allMatch(RemoteNode::wasTried); waits++) {
            LockSupport.parkNanos(5_000_000);
        }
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
