package dev.larder.router.metrics;

import dev.larder.net.runtime.Loop;
import dev.larder.net.server.Exchange;
import dev.larder.protocol.Op;
import dev.larder.protocol.Options;
import dev.larder.protocol.Status;
import dev.larder.routing.direct.DirectLoad;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.ToLongFunction;
import java.util.stream.LongStream;

/**
 * Counts one event loop's requests, and times a random few, as reading the clock twice costs a tenth of a request.
 * Other threads read the counts without a lock, and may see them a moment late.
 */
public final class RequestMeter implements Consumer<Exchange> {
    /** The sum over some meters, at one time. {@code timed} is by bucket of {@link #BOUNDS_MICROS}. */
    public record Totals(long hits, long misses, long writes, long errors, long[] timed, long timedMicros) {
        public static Totals of(List<RequestMeter> meters) {
            long[] timed = new long[BOUNDS_MICROS.length];
            Arrays.setAll(timed, bucket -> sum(meters, meter -> meter.timed[bucket]));
            return new Totals(
                    sum(meters, meter -> meter.hits),
                    sum(meters, meter -> meter.misses),
                    sum(meters, meter -> meter.writes),
                    sum(meters, meter -> meter.errors),
                    timed,
                    sum(meters, meter -> meter.timedMicros));
        }

        private static long sum(List<RequestMeter> meters, ToLongFunction<RequestMeter> figure) {
            return meters.stream().mapToLong(figure).sum();
        }

        Totals minus(Totals earlier) {
            long[] since = new long[timed.length];
            Arrays.setAll(since, bucket -> timed[bucket] - earlier.timed[bucket]);
            return new Totals(
                    hits - earlier.hits,
                    misses - earlier.misses,
                    writes - earlier.writes,
                    errors - earlier.errors,
                    since,
                    timedMicros - earlier.timedMicros);
        }

        long requests() {
            return hits + misses + writes + errors;
        }

        /** Interpolated within its bucket; NaN if nothing was timed. */
        double quantileMicros(double share) {
            double rank = share * LongStream.of(timed).sum();
            for (int bucket = 0; bucket < timed.length; rank -= timed[bucket++]) {
                if (timed[bucket] > 0 && rank <= timed[bucket]) {
                    double low = bucket == 0 ? 0 : BOUNDS_MICROS[bucket - 1];
                    return bucket == timed.length - 1
                            ? low
                            : low + (BOUNDS_MICROS[bucket] - low) * rank / timed[bucket];
                }
            }
            return Double.NaN;
        }
    }

    static final long[] BOUNDS_MICROS = {
        25,
        50,
        100,
        150,
        250,
        400,
        600,
        1000,
        1500,
        2500,
        5000,
        10_000,
        25_000,
        50_000,
        100_000,
        250_000,
        1_000_000,
        2_500_000,
        Long.MAX_VALUE
    };

    private static final int MEAN_GAP = 16;

    private final long[] timed = new long[BOUNDS_MICROS.length];
    private final Loop loop;
    private final Consumer<Exchange> next;
    private long hits;
    private long misses;
    private long writes;
    private long errors;
    private long timedMicros;
    private int countdown;

    /** {@code next} is shown each request after it has been counted. */
    public RequestMeter(Loop loop, Consumer<Exchange> next) {
        this.next = next;
        this.loop = loop;
    }

    /** Counts what a direct client has sent. */
    public void count(DirectLoad.Counts direct) {
        hits += direct.hits();
        misses += direct.misses();
        writes += Math.max(0, direct.requests() - direct.hits() - direct.misses());
    }

    public void follow(Exchange exchange) {
        exchange.witness = exchange.witness == null ? this : exchange.witness.andThen(this);
        exchange.startNanos = 0;
        if (--countdown <= 0) {
            countdown = 1 + loop.random.nextInt(2 * MEAN_GAP - 1);
            exchange.startNanos = loop.clock.nanos();
        }
    }

    @Override
    public void accept(Exchange done) {
        Status status = done.result.status;
        if (status == Status.BULKY) {
            return; // It is sent again.
        }
        if (status == Status.UNAVAILABLE || status == Status.SERVER_ERROR || status == Status.OUT_OF_MEMORY) {
            errors++;
        } else if (done.command.op != Op.GET && done.command.writes()) {
            writes++;
        } else if (status == Status.OK) {
            hits++;
        } else {
            misses++;
        }
        next.accept(done);
        if (done.startNanos != 0 && !done.command.has(Options.STREAMED)) {
            long micros = (loop.clock.nanos() - done.startNanos) / 1000;
            int found = Arrays.binarySearch(BOUNDS_MICROS, micros);
            timed[found < 0 ? -found - 1 : found]++;
            timedMicros += micros;
        }
    }
}
