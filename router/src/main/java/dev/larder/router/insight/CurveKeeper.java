package dev.larder.router.insight;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.larder.net.runtime.Futures;
import dev.larder.net.runtime.Loop;
import dev.larder.placement.sizing.Forecast;
import dev.larder.placement.sizing.MissCurve;
import dev.larder.protocol.Result;
import dev.larder.router.cluster.Cluster;
import dev.larder.router.cluster.Routers;
import dev.larder.router.metrics.NodeFigures;
import dev.larder.routing.sampling.AccessBatch;
import java.io.IOException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** While this router leads, it fetches all routers' samples and keeps the pool's miss curve. */
final class CurveKeeper {
    /** The level of the keys that are wanted next follows this. */
    static final String ACCESSES = "accesses ";

    static final String CURVE = "curve";

    private static final int PAUSE_MILLIS = 500;

    /** For when a router's log may fill up, or is kept at the wrong level. */
    private static final int SHORT_PAUSE_MILLIS = 50;

    private static final int MANY_ACCESSES = 2000;

    private final Loop loop;
    private final Cluster cluster;
    private final NodeFigures nodes;
    private final Routers routers;
    private @Nullable MissCurve curve;
    private volatile Forecast forecast = Forecast.NONE;

    CurveKeeper(Loop loop, Cluster cluster, NodeFigures nodes, Routers routers) {
        this.loop = loop;
        this.cluster = cluster;
        this.nodes = nodes;
        this.routers = routers;
    }

    Forecast forecast() {
        return forecast;
    }

    /** Goes on until the loop stops. */
    void run() {
        loop.submit(this::round)
                .whenComplete((hurry, failure) -> loop.execute(() -> {
                    if (failure != null && !(Futures.cause(failure) instanceof IOException)) {
                        loop.failed(failure);
                    }
                    loop.schedule(Boolean.TRUE.equals(hurry) ? SHORT_PAUSE_MILLIS : PAUSE_MILLIS, this::run);
                }));
    }

    /** Gives true if the next round should come soon. */
    private CompletableFuture<Boolean> round() {
        NodeFigures.Figures pool = nodes.total();
        if (!routers.leads() || pool.limitBytes() == 0) {
            curve = null;
            forecast = Forecast.NONE;
            return completedFuture(false);
        }
        MissCurve kept = curve == null ? new MissCurve() : curve;
        curve = kept;
        int copies = Math.min(cluster.copies(), Math.max(1, nodes.byNode().size()));
        return routers.askAll(ACCESSES + kept.level())
                .thenCompose(reports -> loop.submit(() -> loop.offload(() -> update(kept, pool, copies, reports))));
    }

    private boolean update(MissCurve kept, NodeFigures.Figures pool, int copies, List<Map<String, String>> reports) {
        AccessBatch batch =
                AccessBatch.sum(reports.stream().map(AccessBatch::fromStats).toList());
        long now = loop.clock.unixMillis();
        int level = kept.level();
        kept.describe(pool.limitBytes(), copies, (double) pool.usedBytes() / (double) Math.max(1, pool.items()), now);
        kept.add(batch.accesses(), batch.reads(), batch.misses(), now);
        forecast = kept.forecast();
        return batch.accesses().size() > MANY_ACCESSES || kept.level() != level;
    }

    static Map<String, String> toStats(Forecast forecast) {
        var stats = new LinkedHashMap<String, String>();
        stats.put("bytes", Long.toString(forecast.bytes()));
        stats.put(
                "points",
                forecast.points().stream()
                        .map(point -> point.bytes() + "=" + point.missRatio())
                        .collect(Collectors.joining(" ")));
        return stats;
    }

    static Forecast fromStats(Map<String, String> stats) {
        return new Forecast(
                Result.figure(stats, "bytes"),
                Stream.of(stats.getOrDefault("points", "").split(" ", -1))
                        .filter(point -> !point.isEmpty())
                        .map(point -> point.split("=", 2))
                        .map(point -> new Forecast.Point(Long.parseLong(point[0]), Double.parseDouble(point[1])))
                        .toList());
    }
}
