package dev.larder.tools.trace;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.larder.client.AsyncCache;
import dev.larder.client.Codec;
import dev.larder.client.LarderClient;
import dev.larder.client.Ttl;
import dev.larder.tools.Table;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.LongAdder;
import java.util.concurrent.locks.LockSupport;
import java.util.function.DoubleToLongFunction;
import java.util.function.DoubleUnaryOperator;
import java.util.function.IntSupplier;

/** Sends a workload to a real cache as an application would: it stores each key that it has missed. */
public final class Replay {
    /** Requests in flight together. A key that is read twice among them can miss twice. */
    private static final int BATCH = 16;

    private final Workload workload;
    private final LarderClient client;
    private final AsyncCache<byte[]> cache;
    private final IntSupplier requests;
    private final LongAdder waitedNanos = new LongAdder();
    private long reads;
    private long misses;

    public Replay(Workload workload, LarderClient client) {
        this.workload = workload;
        this.client = client;
        cache = client.cache(Codec.bytes()).async();
        requests = workload.requests().get();
    }

    /** Goes once through the trace, as fast as the cache answers. */
    public Table once() {
        long count = requireNonNull(workload.origin()).keptReads();
        return run(_ -> reads < count ? count : -1, 0);
    }

    /** The rate of reads rises evenly to the peak at half time, and falls back. The trace repeats to fill the time. */
    public Table paced(Duration duration, double rate, double peakRate) {
        double whole = (double) duration.toMillis() / 1000;
        DoubleUnaryOperator rising = seconds -> seconds * (rate + (peakRate - rate) * seconds / whole);
        double all = 2 * rising.applyAsDouble(whole / 2);
        return run(
                seconds -> seconds >= whole
                        ? -1
                        : (long)
                                (seconds < whole / 2
                                        ? rising.applyAsDouble(seconds)
                                        : all - rising.applyAsDouble(whole - seconds)),
                (rate + peakRate) / 2);
    }

    /** {@code due} gives the reads that should have been sent after some seconds, or -1 at the end. */
    private Table run(DoubleToLongFunction due, double meanRate) {
        long startNanos = System.nanoTime();
        var nodes = new LongSummaryStatistics();
        double seconds = 0;
        for (long wanted;
                (wanted = due.applyAsLong(seconds)) >= 0;
                seconds = (double) (System.nanoTime() - startNanos) / 1e9) {
            if (seconds >= (double) nodes.getCount()) {
                nodes.accept(client.stats().values().stream()
                        .mapToLong(stats -> Long.parseLong(stats.getOrDefault("larder_nodes", "1")))
                        .sum());
            }
            if (wanted > reads) {
                send((int) Math.min(BATCH, wanted - reads), meanRate);
            } else {
                LockSupport.parkNanos(1_000_000);
            }
        }
        var table = new Table(
                "replay",
                "A replay of " + workload.description(),
                "reads",
                "hit %",
                "mean read ms",
                "seconds",
                "mean nodes");
        table.add(
                reads,
                100 - 100.0 * (double) misses / (double) Math.max(1, reads),
                (double) waitedNanos.sum() / 1e6 / (double) Math.max(1, reads),
                seconds,
                nodes.getAverage());
        return table;
    }

    private void send(int count, double meanRate) {
        var hits = new ArrayList<Map.Entry<Integer, CompletableFuture<Boolean>>>();
        var writes = new ArrayList<CompletableFuture<?>>();
        for (long end = reads + count; reads < end; ) {
            int request = requests.getAsInt();
            int key = Workload.keyOf(request);
            switch (Workload.kindOf(request)) {
                case READ -> {
                    reads++;
                    hits.add(Map.entry(key, read(key)));
                }
                case WRITE -> writes.add(write(key, meanRate));
                case DELETE -> writes.add(cache.delete(name(key)));
            }
        }
        List<Integer> missed = hits.stream()
                .filter(hit -> !hit.getValue().join())
                .map(Map.Entry::getKey)
                .toList();
        misses += missed.size();
        missed.stream()
                .distinct()
                .filter(key -> workload.valueBytes()[key] != Workload.ABSENT)
                .forEach(key -> writes.add(write(key, meanRate)));
        writes.forEach(CompletableFuture::join);
    }

    private CompletableFuture<Boolean> read(int key) {
        long sentNanos = System.nanoTime();
        return cache.get(name(key)).thenApply(value -> {
            waitedNanos.add(System.nanoTime() - sentNanos);
            return value.isPresent();
        });
    }

    private CompletableFuture<?> write(int key, double meanRate) {
        long ttlMillis = meanRate == 0 ? 1000L * workload.ttlSeconds(key) : workload.ttlMillis(key, meanRate);
        // Whole seconds, as a memcached takes no others.
        Ttl ttl = ttlMillis == 0 ? Ttl.none() : Ttl.of(Duration.ofSeconds(Math.ceilDiv(ttlMillis, 1000)));
        return cache.set(name(key), new byte[Math.max(0, workload.valueBytes()[key])], ttl);
    }

    private String name(int key) {
        return new String(workload.keys().get(key), UTF_8);
    }
}
