package dev.larder.tools.load;

import java.util.SplittableRandom;
import org.jspecify.annotations.Nullable;

/** One thread's due times in an open loop. It is never moved back, and a backlog is only a due time in the past. */
final class Schedule {
    private static final int MOST_STEPS = 10_000;

    private final long startNanos;
    private final long lengthNanos;
    private final double gapNanos;
    private final @Nullable SplittableRandom poisson;

    /** The next due time, counted in mean gaps, so that even gaps gather no rounding error. */
    private double position;

    Schedule(long startNanos, Pace pace, int thread, int threads, SplittableRandom random) {
        this.startNanos = startNanos;
        lengthNanos = pace.duration().toNanos();
        gapNanos = 1e9 * threads / pace.rate();
        poisson = pace.poisson() ? random : null;
        position = (thread + 0.5) / threads;
    }

    boolean hasNext() {
        return position * gapNanos < lengthNanos;
    }

    long dueNanos() {
        return startNanos + (long) (position * gapNanos);
    }

    boolean isDue(long nowNanos) {
        return hasNext() && dueNanos() <= nowNanos;
    }

    void advance() {
        position += poisson == null ? 1 : poisson.nextExponential();
    }

    /** Gives up the backlog. Each request of it enters the histogram with the time it has waited so far. */
    void abandon(Tally tally, long nowNanos, long mostRequests) {
        long left = Math.min(mostRequests, (long) Math.ceil(lengthNanos / gapNanos - position));
        long step = Math.max(1, left / MOST_STEPS);
        while (left > 0) {
            long count = Math.min(step, left);
            tally.latencyNanos.recordValueWithCount(Math.max(0, nowNanos - dueNanos()), count);
            tally.unsent += count;
            position += count;
            left -= count;
        }
        position = Double.POSITIVE_INFINITY;
    }
}
