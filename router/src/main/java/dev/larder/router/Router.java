package dev.larder.router;

import dev.larder.net.Clock;
import dev.larder.net.Front;
import dev.larder.net.FrontSettings;
import dev.larder.net.HttpEndpoint;
import dev.larder.net.Metric;
import dev.larder.routing.NodesBackend;
import dev.larder.routing.racks.WithIdleNodes;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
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
    private final ScheduledExecutorService metering =
            Executors.newSingleThreadScheduledExecutor(new DefaultThreadFactory("metering", true));

    /** Takes the cluster and the log over. */
    public Router(Deployment deployment, FrontSettings settings) {
        this.deployment = deployment;
        cluster = deployment.cluster();
        var memories = new ArrayList<NodeMemory>();
        front = new Front("router", settings, (self, loop, _) -> {
            NodesBackend nodes = WithIdleNodes.of(cluster.newBackend(loop), deployment.idle(), loop);
            memories.add(new NodeMemory(cluster, nodes, loop));
            meters.add(new RequestMeter());
            return new RouterBackend(nodes, self, deployment, meters.getLast());
        });
        memory = memories.getFirst();
        load = new LoadMeter(settings.clock().nowMillis());
        history = new History(deployment.site(), settings.clock());
        cluster.start();
        metering.scheduleWithFixedDelay(() -> sample(settings.clock()), 1, 1, TimeUnit.SECONDS);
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
        metering.close();
        cluster.stop();
        front.close();
        cluster.close();
        deployment.log().close();
    }
}
