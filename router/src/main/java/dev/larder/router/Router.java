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
import dev.larder.router.admin.InsightRoutes;
import dev.larder.router.admin.KeyRoutes;
import dev.larder.router.cluster.Cluster;
import dev.larder.router.cluster.Deployment;
import dev.larder.router.insight.Insight;
import dev.larder.router.metrics.History;
import dev.larder.router.metrics.LoadMeter;
import dev.larder.router.metrics.NodeFigures;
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
    private final History seconds;
    private final History minutes;
    private final NodeFigures figures;
    private final Insight insight;
    private final KeyRoutes keyRoutes;
    private final CompletableFuture<?> started;

    private double evictions;

    /** Takes the cluster and the log over. */
    public Router(Deployment deployment, FrontSettings settings, Platform platform) {
        var loops = new ArrayList<Loop>();
        var scripts = new ScriptSources();
        this.deployment = deployment;
        cluster = deployment.cluster();
        var pools = new ArrayList<NodesBackend>();
        var backends = new ArrayList<RouterBackend>();
        insight = new Insight(cluster, settings);
        front = platform.newFront("router", settings, (self, loop, _) -> {
            loops.add(loop);
            NodesBackend nodes = WithIdleNodes.of(cluster.newBackend(loop), deployment.idle(), loop);
            pools.add(nodes);
            backends.add(new RouterBackend(nodes, self, deployment, insight, loop, scripts));
            meters.add(backends.getLast().meter);
            return backends.getLast();
        });

        load = new LoadMeter(settings.clock().nowMillis());
        seconds = new History(15 * 60, deployment.location(), settings.clock());
        minutes = new History(24 * 60, deployment.location(), settings.clock());
        Loop first = loops.getFirst();
        figures = new NodeFigures(cluster, pools.getFirst(), first);
        keyRoutes = new KeyRoutes(first, pools.getFirst(), backends.getFirst(), settings.access());
        insight.start(first, pools.getFirst(), figures);
        started = cluster.start(first);
        first.execute(() -> {
            figures.run();
            first.every(1000, () -> sample(settings.clock()));
            first.every(60_000, () -> endPeriod(minutes));
        });
    }

    /** Completes when the router serves, has found out why it cannot, or has tried for a few seconds. */
    public CompletableFuture<?> started() {
        return started;
    }

    private void sample(Clock clock) {
        load.sample(cluster.nodes().stream().map(Cluster.NodeStatus::node).toList(), clock.nowMillis());
        evictions += figures.total().evictionsPerSecond();
        endPeriod(seconds);
    }

    private void endPeriod(History history) {
        history.sample(
                RequestMeter.Totals.of(meters),
                Math.round(evictions),
                front.stats().openConnections());
    }

    public Front front() {
        return front;
    }

    /** {@code adminToken} is what a request must carry to change the pool; without one, only loopback may. */
    public HttpEndpoint.Routes routes(@Nullable String adminToken) {
        return new AdminApi(
                deployment,
                new ClusterReport(deployment, load, figures, front, adminToken != null),
                new InsightRoutes(insight, front.slowLog, seconds, minutes),
                keyRoutes,
                adminToken);
    }

    public List<Metric> metrics() {
        return RouterMetrics.of(deployment, RequestMeter.Totals.of(meters), figures, insight.forecast());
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
