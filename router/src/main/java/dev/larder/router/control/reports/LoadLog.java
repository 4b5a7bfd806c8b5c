package dev.larder.router.control.reports;

import dev.larder.net.runtime.Clock;
import dev.larder.net.runtime.Loop;
import dev.larder.placement.HotKeys;
import dev.larder.router.control.context.Tuning;
import dev.larder.routing.sampling.LoadSampler;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.HashMap;
import java.util.List;
import java.util.function.Supplier;

/** This router's samples of the last few intervals. Any thread may use it. */
public final class LoadLog {
    private static final int SAMPLES_KEPT = 60_000;
    private static final int MAX_SAMPLES_PER_SECOND = 12_000;
    private static final long MIN_WINDOW_MILLIS = 5000;
    private static final long RATE_MILLIS = 3000;
    private static final int BUSIEST_KEYS = 64;

    private record Batch(long atMillis, List<LoadSampler.Sample> samples) {}

    private final Supplier<Tuning> tuning;
    private final Clock clock;
    private final long startMillis;
    private final ArrayDeque<Batch> batches = new ArrayDeque<>();

    public LoadLog(Supplier<Tuning> tuning, Clock clock) {
        this.tuning = tuning;
        this.clock = clock;
        startMillis = clock.nowMillis();
    }

    public LoadSampler newSampler(Loop loop, int loops) {
        return new LoadSampler(
                loop.random,
                () -> (int) Math.min(MAX_SAMPLES_PER_SECOND, SAMPLES_KEPT * 1000L / windowMillis()) / loops,
                this::add);
    }

    private long windowMillis() {
        return Math.max(MIN_WINDOW_MILLIS, 2 * tuning.get().intervalMillis());
    }

    public synchronized void add(List<LoadSampler.Sample> samples) {
        batches.add(new Batch(clock.nowMillis(), samples));
        while (batches.element().atMillis < clock.nowMillis() - windowMillis()) {
            batches.remove();
        }
    }

    private List<LoadSampler.Sample> samples(long millis) {
        List<Batch> all;
        synchronized (this) {
            all = List.copyOf(batches);
        }
        long since = clock.nowMillis() - millis;
        return all.stream()
                .filter(batch -> batch.atMillis >= since)
                .flatMap(batch -> batch.samples.stream())
                .toList();
    }

    private double seconds(long millis) {
        return Math.clamp(clock.nowMillis() - startMillis, 1000, millis) / 1000.0;
    }

    double requestsPerSecond() {
        return samples(RATE_MILLIS).stream()
                        .mapToLong(LoadSampler.Sample::weight)
                        .sum()
                / seconds(RATE_MILLIS);
    }

    LoadReport report() {
        long window = windowMillis();
        double seconds = seconds(window);
        List<LoadSampler.Sample> samples = samples(window);
        var points = ByteBuffer.wrap(new byte[samples.size() * LoadReport.POINT_BYTES]);
        var byKey = new HashMap<String, double[]>();
        for (LoadSampler.Sample sample : samples) {
            LoadReport.putPoint(points, sample, sample.weight() / seconds);
            byKey.computeIfAbsent(sample.key(), _ -> new double[2])[sample.read() ? 0 : 1] += sample.weight() / seconds;
        }
        byKey.remove("");
        // Only a key above this share can be among the busiest that matter, and few are, so sorting them is cheap.
        double floor = byKey.size() <= 10 * BUSIEST_KEYS
                ? 0
                : samples.stream().mapToLong(LoadSampler.Sample::weight).sum() / seconds / 5000;
        List<HotKeys.Rate> busiest = byKey.entrySet().stream()
                .map(entry -> new HotKeys.Rate(entry.getKey(), entry.getValue()[0], entry.getValue()[1]))
                .filter(rate -> rate.reads() + rate.writes() > floor)
                .sorted(LoadReport.BUSIEST_FIRST)
                .limit(BUSIEST_KEYS)
                .toList();
        return new LoadReport(points.array(), busiest);
    }
}
