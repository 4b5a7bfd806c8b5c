package dev.larder.tools.simulate;

import dev.larder.placement.sizing.Forecast;
import dev.larder.placement.sizing.ModelCache;
import dev.larder.tools.Table;
import dev.larder.tools.trace.Workload;
import java.util.ArrayList;
import java.util.function.IntSupplier;

/** What one pass over a workload misses in caches of many sizes, each modelled in full. */
public final class TraceCurve {
    /** A made-up load has no end, so it is read for this many times its keys. */
    private static final int READS_PER_KEY = 10;

    private static final int MAX_READS = 20_000_000;
    private static final int BAR_WIDTH = 50;
    private static final int DOUBLINGS_BELOW_FOOTPRINT = 7;

    private final Workload workload;
    private final Forecast curve;

    /** The sizes double, from far below the memory that holds every key up to that, and include a quarter to four times the pool's. */
    public TraceCurve(Workload workload, long poolBytes, double readsPerSecond) {
        this.workload = workload;
        long footprint = workload.footprintBytes();
        long bytes = poolBytes / 4;
        while (bytes > Math.max(1, footprint >> DOUBLINGS_BELOW_FOOTPRINT)) {
            bytes /= 2;
        }
        var points = new ArrayList<Forecast.Point>();
        for (bytes = Math.max(1, bytes); bytes / 2 < Math.max(footprint, 4 * poolBytes - poolBytes / 8); bytes *= 2) {
            boolean flat = !points.isEmpty() && points.getLast().bytes() >= footprint;
            points.add(
                    new Forecast.Point(bytes, flat ? points.getLast().missRatio() : missRatio(bytes, readsPerSecond)));
        }
        curve = new Forecast(poolBytes, points);
    }

    private double missRatio(long bytes, double readsPerSecond) {
        Workload.Origin origin = workload.origin();
        long count = Math.min(
                MAX_READS,
                origin == null ? (long) READS_PER_KEY * workload.keys().size() : origin.keptReads());
        var cache = new ModelCache<Integer>(bytes >> workload.level());
        IntSupplier requests = workload.requests().get();
        long misses = 0;
        for (long reads = 0; reads < count; ) {
            long nowMillis = (long) (1000 * (double) reads * workload.readWeight() / readsPerSecond);
            int request = requests.getAsInt();
            int key = Workload.keyOf(request);
            Workload.Kind kind = Workload.kindOf(request);
            boolean missed = kind == Workload.Kind.READ && cache.read(key, nowMillis) == null;
            reads += kind == Workload.Kind.READ ? 1 : 0;
            misses += missed ? 1 : 0;
            if (kind == Workload.Kind.DELETE) {
                cache.remove(key);
            } else if ((missed || kind == Workload.Kind.WRITE) && workload.valueBytes()[key] != Workload.ABSENT) {
                cache.write(key, workload.itemBytes(key), workload.ttlMillis(key, readsPerSecond), nowMillis);
            }
        }
        return workload.missRatio(misses, count);
    }

    /** With {@code plot}, each row ends with a bar. */
    public Table table(boolean plot) {
        String title = "Misses by memory, in one pass over " + workload.description() + ". " + curve.summary();
        var table = plot
                ? new Table("points", title, "MiB", "miss %", "")
                : new Table("points", title, "bytes", "miss ratio");
        for (Forecast.Point point : curve.points()) {
            if (plot) {
                String mark = Math.abs((double) point.bytes() / (double) curve.bytes() - 1) < 0.1 ? " the pool" : "";
                String bar = "#".repeat((int) Math.round(BAR_WIDTH * point.missRatio())) + mark;
                table.add(
                        (double) point.bytes() / (1 << 20),
                        100 * point.missRatio(),
                        bar + " ".repeat(BAR_WIDTH + 9 - bar.length()));
            } else {
                table.add(point.bytes(), point.missRatio());
            }
        }
        return table;
    }
}
