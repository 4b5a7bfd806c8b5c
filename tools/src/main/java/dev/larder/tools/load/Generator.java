package dev.larder.tools.load;

import static java.util.Objects.requireNonNull;

import io.netty.channel.ChannelException;
import io.netty.channel.ChannelFuture;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Open connections to the targets, over which phases of load run one after another. */
public final class Generator implements AutoCloseable {
    /** Fewer than any listener's usual backlog. */
    private static final int CONNECTING_AT_ONCE = 100;

    private static final long MOST_BYTES_IN_FLIGHT = 1L << 30;

    /** Lets every thread hear of a phase before it starts. */
    private static final long LEAD_NANOS = 5_000_000;

    private final List<Driver> drivers = new ArrayList<>();
    private final CompletableFuture<Void> failure = new CompletableFuture<>();
    private final List<Long> serverPids;
    private final Consumer<String> progress;
    private Counts total = Counts.NONE;

    /** @param serverPids local processes whose CPU time is the servers' */
    public Generator(Load load, List<InetSocketAddress> addresses, List<Long> serverPids, Consumer<String> progress) {
        int connections = load.clients().connections();
        if (connections < addresses.size()) {
            throw new BenchFailure("--connections must be at least " + addresses.size() + ", one for each target");
        }
        if ((load.largestValueBytes() + 64.0)
                        * connections
                        * load.clients().depth()
                        * load.mix().width()
                > MOST_BYTES_IN_FLIGHT) {
            throw new BenchFailure(
                    "over 1 GB would be in flight; lower --connections, --depth, --multi-get or --value-size");
        }
        this.serverPids = serverPids;
        this.progress = progress;
        int threads = Math.min(load.clients().threads(), connections);

        var random = new SplittableRandom(load.seed());
        for (int thread = 0; thread < threads; thread++) {
            drivers.add(new Driver(load, thread, threads, random.split(), failure));
        }
        drivers.forEach(Driver::startWatching);
        try {
            connect(
                    addresses.stream()
                            .map(address -> new Target(address, new AtomicLong()))
                            .toList(),
                    connections);
        } catch (BenchFailure e) {
            close();
            throw e;
        }
    }

    private void connect(List<Target> targets, int connections) {
        for (int first = 0; first < connections; first += CONNECTING_AT_ONCE) {
            var attempts = new LinkedHashMap<ChannelFuture, Target>();
            for (int i = first; i < Math.min(connections, first + CONNECTING_AT_ONCE); i++) {
                // Each thread takes a run of connections, so that it has some to every target.
                Driver driver = drivers.get((int) ((long) i * drivers.size() / connections));
                Target target = targets.get(i % targets.size());
                try {
                    attempts.put(driver.connect(target), target);
                } catch (ChannelException e) {
                    throw new BenchFailure(
                            "cannot open connection " + (i + 1) + "; raise the limit on files with ulimit -n", e);
                }
            }
            attempts.forEach((attempt, target) -> {
                if (!attempt.awaitUninterruptibly().isSuccess()) {
                    throw target.failure("cannot be reached: "
                            + String.valueOf(attempt.cause().getMessage())
                                    .replaceAll("^.*failed[^:]*: |: \\S*/.*$", ""));
                }
            });
        }
    }

    /** Stores every key once on every target. */
    public void prefill() {
        phase("prefill", null);
    }

    public Measurement run(String name, Pace pace) {
        return phase(name, pace);
    }

    /** Over all phases so far. */
    public Counts total() {
        return total;
    }

    private Measurement phase(String name, @Nullable Pace pace) {
        var meter = new CpuMeter(serverPids);
        var latency = Measurement.newHistogram();
        var lag = Measurement.newHistogram();
        long startMillis = System.currentTimeMillis() + LEAD_NANOS / 1_000_000;
        long startNanos = System.nanoTime() + LEAD_NANOS;
        var results =
                drivers.stream().map(driver -> driver.begin(pace, startNanos)).toList();
        await(name, CompletableFuture.allOf(results.toArray(CompletableFuture<?>[]::new)));
        CpuUse cpu = meter.sinceStart();
        Counts counts = Counts.NONE;
        long nanos = 1;
        long busyNanos = 0;
        for (Tally tally : results.stream().map(CompletableFuture::join).toList()) {
            counts = counts.plus(tally.counts());
            latency.add(tally.latencyNanos);
            lag.add(tally.lagNanos);
            nanos = Math.max(nanos, tally.endNanos - startNanos);
            busyNanos = Math.max(busyNanos, tally.busyNanos);
        }
        total = total.plus(counts);
        var strain =
                new Measurement.Strain(Math.min(1, (double) busyNanos / nanos), lag.getValueAtPercentile(99) / 1e3);
        return new Measurement(startMillis, nanos / 1e9, pace == null ? 0 : pace.rate(), counts, latency, strain, cpu);
    }

    private void await(String name, CompletableFuture<Void> phase) {
        CompletableFuture<Object> ended = CompletableFuture.anyOf(failure, phase);
        long before = 0;
        for (int seconds = 1; ; seconds++) {
            try {
                ended.get(1, TimeUnit.SECONDS);
                return;
            } catch (TimeoutException _) {
                long answered = drivers.stream().mapToLong(Driver::progress).sum();
                progress.accept(String.format(
                        Locale.ROOT,
                        "%s: %d s, %,d requests, %,d a second",
                        name,
                        seconds,
                        answered,
                        answered - before));
                before = answered;
            } catch (ExecutionException e) {
                throw new BenchFailure(
                        String.valueOf(requireNonNull(e.getCause()).getMessage()), e);
            } catch (InterruptedException e) {
                Thread.currentThread().interrupt();
                throw new BenchFailure("the run was interrupted", e);
            }
        }
    }

    @Override
    public void close() {
        drivers.forEach(Driver::close);
        drivers.clear();
    }
}
