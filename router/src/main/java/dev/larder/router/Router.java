package dev.larder.router;

import dev.larder.net.http.HttpEndpoint;
import dev.larder.net.runtime.Clock;
import dev.larder.net.runtime.Loop;
import dev.larder.net.server.Front;
import dev.larder.net.server.FrontSettings;
import dev.larder.net.server.Platform;
import dev.larder.net.stats.Metric;
import dev.larder.protocol.redis.ScriptSources;
import dev.larder.router.admin.AdminApi;
import dev.larder.router.admin.ClusterReport;
import dev.larder.router.admin.NodeMemory;
import dev.larder.router.cluster.Cluster;
import dev.larder.router.cluster.Deployment;
import dev.larder.router.metrics.History;
import dev.larder.router.metrics.LoadMeter;
import dev.larder.router.metrics.RequestMeter;
import dev.larder.router.metrics.RouterMetrics;
import dev.larder.routing.pool.NodesBackend;
import dev.larder.routing.racks.WithIdleNodes;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** A proxy for a pool of nodes. It listens once its front is told to. */
public final class Router implements AutoCloseable {
    private final Deployment deployment;
    private final Cluster cluster;
    private final Front front;
    private final List<RequestMeter> meters = new ArrayList<>();
    private final LoadMeter load;
    private final History history;
    private final NodeMemory memory;
    private final CompletableFuture<?> started;

    /** Takes the cluster and the log over. */
    public Router(Deployment deployment, FrontSettings settings, Platform platform) {
        var loops = new ArrayList<Loop>();
        var scripts = new ScriptSources();
        this.deployment = deployment;
        cluster = deployment.cluster();
        var memories = new ArrayList<NodeMemory>();
        front = platform.newFront("router", settings, (self, loop, _) -> {
            loops.add(loop);
            NodesBackend nodes = WithIdleNodes.of(cluster.newBackend(loop), deployment.idle(), loop);
            memories.add(new NodeMemory(cluster, nodes, loop));
            meters.add(new RequestMeter(loop));
            return new RouterBackend(nodes, self, deployment, meters.getLast(), loop, scripts);
        });
        memory = memories.getFirst();
        load = new LoadMeter(settings.clock().nowMillis());
        history = new History(deployment.location(), settings.clock());
        Loop first = loops.getFirst();
        started = cluster.start(first);
        first.execute(() -> first.every(1000, () -> sample(settings.clock())));
    }

    /** Completes when the router serves, has found out why it cannot, or has tried for a few seconds. */
    public CompletableFuture<?> started() {
        return started;
    }

    private void sample(Clock clock) {
        load.sample(cluster.nodes().stream().map(Cluster.NodeStatus::node).toList(), clock.nowMillis());
        history.sample(RequestMeter.Totals.of(meters));
    }

    public Front front() {
        return front;
    }

    /** {@code adminToken} is what a request must carry to change the pool; without one, only loopback may. */
    public HttpEndpoint.Routes routes(@Nullable String adminToken) {
        return new AdminApi(
                deployment, new ClusterReport(deployment, load, memory, adminToken != null), history, adminToken);
    }

    public List<Metric> metrics() {
        return RouterMetrics.of(deployment, RequestMeter.Totals.of(meters));
    }

    @Override
    public void close() {
        cluster.stop().join();
        front.close();
        cluster.signOff().join();
        cluster.close();
        deployment.log().close();
    }
}
