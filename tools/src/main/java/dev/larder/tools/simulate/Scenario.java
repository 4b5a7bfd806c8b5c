package dev.larder.tools.simulate;

import dev.larder.placement.Scaling;
import dev.larder.tools.trace.Workload;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What happens to a modelled pool, whichever {@link Scheme} places its keys. */
public record Scenario(Workload workload, Pace pace, Pool pool, List<Event> events, Timing timing) {
    /**
     * Reads per second rise evenly from {@code rate} to {@code peakRate} at half time, and fall back.
     *
     * @param thinning how many reads each replayed one stands for
     */
    public record Pace(Duration duration, Duration interval, double rate, double peakRate, int thinning) {
        public int rounds() {
            return (int) Math.ceilDiv(duration.toMillis(), interval.toMillis());
        }

        double intervalSeconds() {
            return (double) interval.toMillis() / 1000;
        }

        double rateIn(int round) {
            return peakRate - (peakRate - rate) * Math.abs(2 * (round + 0.5) / rounds() - 1);
        }
    }

    /**
     * The nodes at the start. Those that join later are the size of the last.
     *
     * @param weighted whether placement is told the sizes
     * @param scaling null for a pool that does not scale; ketama never does
     */
    public record Pool(List<Long> nodeBytes, boolean weighted, Scaling.@Nullable Settings scaling) {}

    /** It takes effect at the first start of an interval at or after its time. */
    public record Event(Duration at, Kind kind) {
        public enum Kind {
            ADD,
            /** The oldest node fails, unless it is the only one. */
            CRASH
        }
    }

    /** A node is an M/M/1 queue that can serve {@code nodeRate} reads a second, and a miss then goes to the source. */
    public record Timing(double hitMillis, double missMillis, double nodeRate) {
        private static final double MAX_UTILISATION = 0.99;

        double nodeMillis(double rate) {
            return hitMillis / (1 - Math.min(MAX_UTILISATION, rate / nodeRate));
        }
    }
}
