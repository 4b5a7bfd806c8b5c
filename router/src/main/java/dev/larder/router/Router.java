package dev.larder.router;

import dev.larder.net.Front;
import dev.larder.net.FrontSettings;
import dev.larder.net.HttpEndpoint;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** A proxy for a pool of nodes. It listens once its front is told to. */
public final class Router implements AutoCloseable {
    private final Cluster cluster;
    private final Front front;
    private final LoadMeter load;
    private final ScheduledExecutorService metering =
            Executors.newSingleThreadScheduledExecutor(new DefaultThreadFactory("metering", true));

    /** Takes the cluster over. */
    public Router(Cluster cluster, FrontSettings settings) {
        this.cluster = cluster;
        front = new Front("router", settings, (self, loop, _) -> new RouterBackend(cluster.newBackend(loop), self));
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
        return new AdminApi(cluster, load, adminToken);
    }

    @Override
    public void close() {
        metering.close();
        cluster.stop();
        front.close();
        cluster.close();
    }
}
