package dev.larder.placement.sizing;

import java.util.List;
import java.util.Locale;

/**
 * The share of reads that a pool would miss, by its memory.
 *
 * @param bytes the memory that it has now
 * @param points by rising memory; empty until enough reads have been seen
 */
public record Forecast(long bytes, List<Point> points) {
    public record Point(long bytes, double missRatio) {}

    public static final Forecast NONE = new Forecast(0, List.of());

    public boolean isKnown() {
        return !points.isEmpty();
    }

    /** With this multiple of the present memory. Beyond the curve's ends, it is taken to be flat. */
    public double missRatio(double multiple) {
        double wanted = multiple * (double) bytes;
        Point below = points.get(0);
        for (Point above : points) {
            if ((double) above.bytes >= wanted && above.bytes > below.bytes) {
                double part =
                        Math.log(wanted / (double) below.bytes) / Math.log((double) above.bytes / (double) below.bytes);
                return below.missRatio + Math.max(0, part) * (above.missRatio - below.missRatio);
            }
            below = above;
        }
        return below.missRatio;
    }

    /** What twice and half the memory would do, in a plain sentence. */
    public String summary() {
        if (!isKnown()) {
            return "There have been too few reads to tell.";
        }
        double now = missRatio(1);
        if (now < 0.0005) {
            return String.format(
                    Locale.ROOT,
                    "Almost no read misses. Half the memory: %.1f%% of reads would.",
                    100 * missRatio(0.5));
        }
        long fewer = Math.round(100 * (1 - missRatio(2) / now));
        long more = Math.round(100 * (missRatio(0.5) / now - 1));
        return "Twice the memory: " + (fewer > 0 ? fewer + "%" : "no") + " fewer misses. Half the memory: "
                + (more > 0 ? more + "%" : "no") + " more.";
    }
}
