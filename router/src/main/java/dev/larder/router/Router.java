package dev.larder.router;

import dev.larder.net.Front;
import dev.larder.net.FrontSettings;
import dev.larder.net.HttpEndpoint;
import dev.larder.routing.Pool;
import dev.larder.routing.PoolBackend;
import dev.larder.routing.RemoteNode;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;

/** A proxy for a pool of nodes. It listens once its front is told to. */
public final class Router implements AutoCloseable {
    private final Pool pool;
    private final Front front;
    private final LoadMeter load;
    private final ScheduledExecutorService control =
            Executors.newSingleThreadScheduledExecutor(new DefaultThreadFactory("control", true));

    public Router(Pool pool, FrontSettings settings) {
        this.pool = pool;
        front = new Front("router", settings, (self, loop, _) -> new RouterBackend(new PoolBackend(pool, loop), self));
        load = new LoadMeter(pool.nodes(), settings.clock().nowMillis());
        control.scheduleWithFixedDelay(() -> load.sample(settings.clock().nowMillis()), 1, 1, TimeUnit.SECONDS);
    }

    /** Waits, for a second at most, until every node has been tried, so that the first report on them is true. */
    public void awaitFirstContact() {
        for (int waits = 0; waits < 200 && !pool.nodes().stream().allMatch(RemoteNode::wasTried); waits++) {
            LockSupport.parkNanos(5_000_000);
        }
    }

    public Front front() {
        return front;
    }

    public HttpEndpoint.Routes routes() {
        return new AdminApi(pool, load);
    }

    @Override
    public void close() {
        control.close();
        front.close();
    }
}
