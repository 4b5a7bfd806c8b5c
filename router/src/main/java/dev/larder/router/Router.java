package dev.larder.router;

import dev.larder.net.Front;
import dev.larder.net.FrontSettings;
import dev.larder.net.HttpEndpoint;
import dev.larder.routing.racks.WithIdleNodes;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** A proxy for a pool of nodes. It listens once its front is told to. */
public final class Router implements AutoCloseable {
    private final Deployment deployment;
    private final Cluster cluster;
    private final Front front;
    private final LoadMeter load;
    private final ScheduledExecutorService metering =
            Executors.newSingleThreadScheduledExecutor(new DefaultThreadFactory("metering", true));

    /** Takes the cluster and the log over. */
    public Router(Deployment deployment, FrontSettings settings) {
        this.deployment = deployment;
        cluster = deployment.cluster();
        front = new Front(
                "router",
                settings,
                (self, loop, _) -> new RouterBackend(
                        WithIdleNodes.of(cluster.newBackend(loop), deployment.idle(), loop), self, deployment));
        load = new LoadMeter(settings.clock().nowMillis());
        cluster.start();
        metering.scheduleWithFixedDelay(
                () -> load.sample(
                        cluster.nodes().stream().map(Cluster.NodeStatus::node).toList(),
                        settings.clock().nowMillis()),
                1,
                1,
                TimeUnit.SECONDS);
    }

    public Front front() {
        return front;
    }

    /** {@code adminToken} is what a request must carry to change the pool; without one, only loopback may. */
    public HttpEndpoint.Routes routes(@Nullable String adminToken) {
        return new AdminApi(deployment, load, adminToken);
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
