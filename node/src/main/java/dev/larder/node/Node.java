package dev.larder.node;

import dev.larder.net.StartupException;
import dev.larder.net.http.HttpEndpoint;
import dev.larder.net.runtime.Clock;
import dev.larder.net.runtime.Entropy;
import dev.larder.net.server.Front;
import dev.larder.net.server.FrontSettings;
import dev.larder.net.stats.Metric;
import dev.larder.node.backups.Holdings;
import dev.larder.store.Store;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A store, the threads that serve it, and the one that tidies it. It listens once its front is told to. */
public final class Node implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Node.class);
    private static final int MAINTENANCE_MILLIS = 100;
    private static final long CAS_EPOCH_MILLIS =
            Instant.parse("2026-01-01T00:00:00Z").toEpochMilli();
    private static final long CAS_TOKENS_PER_MILLI = 8192;

    private final Store store;
    private final Front front;
    private final Holdings holdings;
    private final @Nullable RestartFile restartFile;
    private final ScheduledExecutorService maintenance =
            Executors.newSingleThreadScheduledExecutor(new DefaultThreadFactory("maintenance", true));

    public Node(NodeSettings settings, FrontSettings frontSettings) {
        Clock clock = frontSettings.clock();

        try {
            store = new Store(settings.memoryBytes(), settings.evicts(), Entropy.nextLong(), firstCas(clock));
        } catch (IllegalArgumentException e) {
            throw new StartupException("-m: " + e.getMessage(), e);
        }
        if (settings.preallocates()) {
            store.preallocate();
        }
        if (settings.locksMemory() && !store.lockInMemory()) {
            LOG.warn("-k: the system refuses to lock the memory, so it may be swapped; raise ulimit -l");
        }
        restartFile = settings.restartFile() == null ? null : RestartFile.restore(settings.restartFile(), store, clock);
        holdings = new Holdings(store, clock);
        front = new Front("node", frontSettings, backends(store, settings, holdings, clock));
        maintenance.scheduleWithFixedDelay(
                () -> maintain(clock), MAINTENANCE_MILLIS, MAINTENANCE_MILLIS, TimeUnit.MILLISECONDS);
    }

    /** What serves a store's commands on each of a front's loops. */
    public static Front.BackendFactory backends(Store store, NodeSettings settings, Holdings holdings, Clock clock) {
        var administration = new Administration(store, settings, holdings);
        // A key that has just come from another node must not get a token that it has had there.
        var fences = new Fences(clock, () -> store.skipTokensTo(firstCas(clock)));
        return (front, loop, counters) -> new StoreBackend(
                store,
                settings,
                administration,
                fences,
                holdings.serve(loop, front.settings().access().tls()),
                front,
                loop,
                counters);
    }

    /**
     * Tokens start from the wall clock, so one from before a restart matches nothing after it. They stay below 2^53 for
     * decades, which matters to clients that keep them as doubles.
     */
    public static long firstCas(Clock clock) {
        return Math.max(1, clock.unixMillis() - CAS_EPOCH_MILLIS) * CAS_TOKENS_PER_MILLI;
    }

    private void maintain(Clock clock) {
        try {
            store.maintain(clock.nowMillis());
        } catch (RuntimeException e) {
            LOG.error("maintenance failed", e);
        }
    }

    /** Tells the cluster that this node is about to stop, and serves on until it has been relieved or the time is up. */
    public void takeLeave(Duration limit) {
        long endNanos = System.nanoTime() + limit.toNanos();
        holdings.announceStop(restartFile != null);
        while (!holdings.mayStop()) {
            if (System.nanoTime() - endNanos >= 0) {
                LOG.warn("stopping before the cluster has taken over all of this node's keys");
                return;
            }
            LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(5));
        }
    }

    public Front front() {
        return front;
    }

    public List<Metric> metrics() {
        return NodeMetrics.of(store.stats(), front.stats());
    }

    public HttpEndpoint.Routes routes() {
        return request -> CompletableFuture.<HttpEndpoint.@Nullable Response>completedFuture(
                request.path().equals("/healthz") ? HttpEndpoint.Response.text(200, "ok") : null);
    }

    @Override
    public void close() {
        front.close();
        maintenance.close();
        try (store) {
            if (restartFile != null) {
                restartFile.saveAndClose();
            }
        }
    }
}
