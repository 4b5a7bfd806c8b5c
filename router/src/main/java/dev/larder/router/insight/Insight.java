package dev.larder.router.insight;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.larder.net.runtime.Clock;
import dev.larder.net.runtime.Loop;
import dev.larder.net.server.FrontSettings;
import dev.larder.placement.NoteKeys;
import dev.larder.placement.sizing.Forecast;
import dev.larder.protocol.EvictedKey;
import dev.larder.protocol.Result;
import dev.larder.protocol.Status;
import dev.larder.router.cluster.Cluster;
import dev.larder.router.cluster.Routers;
import dev.larder.router.metrics.NodeFigures;
import dev.larder.routing.OwnKeys;
import dev.larder.routing.Route;
import dev.larder.routing.direct.DirectLoad;
import dev.larder.routing.pool.NodesBackend;
import dev.larder.routing.sampling.AccessBatch;
import dev.larder.routing.sampling.AccessLog;
import dev.larder.routing.sampling.Sampler;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Answers what is in the pool and what its memory buys, from the samples of all routers and nodes. Any thread may ask. */
public final class Insight implements Routers.Own {
    /**
     * The table of prefixes.
     *
     * @param hasEvictions whether any node tells what it evicts, which a memcached does not
     * @param warning why some items are missing, or null
     */
    public record Prefixes(
            List<Map.Entry<KeyGroup, PrefixTable.Row>> rows,
            boolean hasEvictions,
            @Nullable String warning) {}

    /** A table is used again for this many times as long as it took to make, so that looking costs the pool little. */
    private static final int REST_FACTOR = 20;

    private static final int MAX_ACCESSES = 40_000;

    private final Cluster cluster;
    private final char delimiter;
    private final int loops;
    private final Clock clock;
    private final AccessLog accesses;
    private final RecentReads reads = new RecentReads();
    private final CompletableFuture<Started> started = new CompletableFuture<>();
    private volatile Supplier<Forecast> forecast = () -> Forecast.NONE;

    // These two belong to the loop that it was started on.
    private @Nullable CompletableFuture<Prefixes> prefixes;
    private long staleAtMillis;

    private record Started(Loop loop, NodesBackend nodes, Routers routers) {}

    public Insight(Cluster cluster, FrontSettings settings) {
        this.cluster = cluster;
        delimiter = settings.diagnostics().delimiter();
        loops = settings.threads();
        clock = settings.clock();
        accesses = new AccessLog(MAX_ACCESSES, clock.nowMillis());
    }

    public Sampler newSampler(Loop loop) {
        return new Sampler(loop, accesses, reads.newSampler(loop, loops));
    }

    /** Returns the level of the keys that the client is to sample from now on. */
    public int add(DirectLoad load) {
        reads.add(load.samples(), clock.nowMillis());
        accesses.add(load.accesses(), clock.nowMillis());
        return accesses.level();
    }

    /** Comes before the cluster's start. The backend is the loop's. */
    public void start(Loop loop, NodesBackend nodes, NodeFigures figures) {
        Routers routers = cluster.joinRouters(this);
        var keeper = new CurveKeeper(loop, cluster, figures, routers);
        forecast = keeper::forecast;
        started.complete(new Started(loop, nodes, routers));
        keeper.run();
    }

    @Override
    public Forecast forecast() {
        return forecast.get();
    }

    @Override
    public CompletableFuture<Map<String, String>> answer(String group) {
        if (group.startsWith(CurveKeeper.ACCESSES)) {
            AccessBatch batch =
                    accesses.fetch(Integer.parseInt(group.substring(CurveKeeper.ACCESSES.length())), clock.nowMillis());
            return offload(batch::toStats);
        }
        return switch (group) {
            case CurveKeeper.CURVE -> completedFuture(CurveKeeper.toStats(forecast()));
            case RecentReads.GROUP ->
                offload(() -> reads.table(delimiter, clock.nowMillis()).readsToStats());
            default -> completedFuture(Map.of());
        };
    }

    private <T> CompletableFuture<T> offload(Callable<T> work) {
        return started.thenCompose(on -> on.loop.submit(() -> on.loop.offload(work)));
    }

    public CompletableFuture<Forecast> missCurve() {
        return started.thenCompose(on -> on.routers.askLeader(CurveKeeper.CURVE))
                .thenApply(CurveKeeper::fromStats);
    }

    public CompletableFuture<Prefixes> prefixes() {
        return started.thenCompose(on -> on.loop.submit(() -> {
            if (prefixes == null || (prefixes.isDone() && on.loop.nowMillis >= staleAtMillis)) {
                long beganMillis = on.loop.nowMillis;
                prefixes = gather(on)
                        .whenCompleteAsync(
                                (_, _) -> staleAtMillis = beganMillis + REST_FACTOR * (on.loop.nowMillis - beganMillis),
                                on.loop::execute);
            }
            return prefixes;
        }));
    }

    /** For when many items have just been removed. */
    public void forgetPrefixes() {
        started.thenAccept(on -> on.loop.execute(() -> prefixes = null));
    }

    private CompletableFuture<Prefixes> gather(Started on) {
        var evictions = new CompletableFuture<List<Result>>();
        on.nodes.askAll(Route.stats(EvictedKey.GROUP, _ -> {}).command, evictions::complete);
        CompletableFuture<List<Map<String, String>>> allReads = on.routers.askAll(RecentReads.GROUP);
        return Census.take(on.loop, on.nodes, cluster.nodes().size())
                .thenCompose(census -> evictions.thenCompose(
                        evicted -> allReads.thenCompose(read -> offload(() -> table(census, evicted, read)))));
    }

    private Prefixes table(Census census, List<Result> evictions, List<Map<String, String>> allReads) {
        var table = new PrefixTable(delimiter);
        long unixSeconds = clock.unixMillis() / 1000;
        census.parts.forEach(part -> part.items().forEach(item -> table.add(item, part.weight(), unixSeconds)));
        allReads.forEach(table::addReads);
        for (Result node : evictions) {
            List<EvictedKey> sample = EvictedKey.listFrom(node.stats);
            double seconds = (double) Math.max(
                            1000,
                            sample.stream()
                                    .mapToLong(EvictedKey::millisAgo)
                                    .max()
                                    .orElse(0))
                    / 1000;
            sample.stream()
                    .filter(key -> !NoteKeys.isNote(
                                    key.keyStart().getBytes(ISO_8859_1),
                                    key.keyStart().length())
                            && !OwnKeys.isOwn(key.keyStart().getBytes(ISO_8859_1)))
                    .forEach(key -> table.rowOf(key.keyStart()).evictionsPerSecond += (double) key.weight() / seconds);
        }
        return new Prefixes(
                table.rows(), evictions.stream().anyMatch(node -> node.status == Status.OK), census.failure);
    }
}
