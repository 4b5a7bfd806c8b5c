package dev.larder.router.admin;

import dev.larder.net.runtime.Loop;
import dev.larder.protocol.Command;
import dev.larder.protocol.Op;
import dev.larder.protocol.Result;
import dev.larder.protocol.Status;
import dev.larder.router.cluster.Cluster;
import dev.larder.routing.pool.NodesBackend;
import dev.larder.routing.remote.RemoteNode;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;

/** How full the nodes were when they were last asked. They are asked only while somebody looks. */
public final class NodeMemory {
    record Usage(long usedBytes, long limitBytes, long items) {}

    private static final int FRESH_MILLIS = 2000;

    private final Cluster cluster;
    private final NodesBackend backend;
    private final Loop loop;
    private final AtomicLong dueMillis = new AtomicLong();
    private volatile Map<RemoteNode, Usage> known = Map.of();

    public NodeMemory(Cluster cluster, NodesBackend backend, Loop loop) {
        this.cluster = cluster;
        this.backend = backend;
        this.loop = loop;
    }

    /** Never waits for a node, so the first look finds nothing. */
    Map<RemoteNode, Usage> look() {
        long due = dueMillis.get();
        if (loop.clock.nowMillis() >= due && dueMillis.compareAndSet(due, Long.MAX_VALUE)) {
            List<RemoteNode> nodes =
                    cluster.nodes().stream().map(Cluster.NodeStatus::node).toList();
            var stats = new Command();
            stats.op = Op.STATS;
            loop.execute(() -> backend.askAll(stats, results -> note(nodes, results)));
        }
        return known;
    }

    private void note(List<RemoteNode> nodes, List<Result> results) {
        dueMillis.set(loop.nowMillis + FRESH_MILLIS);
        if (results.size() != nodes.size()) {
            return; // The map changed in between.
        }
        var usages = new HashMap<RemoteNode, Usage>();
        for (int i = 0; i < nodes.size(); i++) {
            Result node = results.get(i);
            if (node.status == Status.OK) {
                usages.put(
                        nodes.get(i),
                        new Usage(node.figure("bytes"), node.figure("limit_maxbytes"), node.figure("curr_items")));
            }
        }
        known = usages;
    }
}
