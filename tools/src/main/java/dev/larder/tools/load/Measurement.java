package dev.larder.tools.load;

import java.util.ArrayList;
import java.util.List;
import org.HdrHistogram.Histogram;

/**
 * What one stretch of load showed.
 *
 * @param offeredRate 0 for a closed loop
 */
public record Measurement(
        long startMillis,
        double seconds,
        double offeredRate,
        Counts counts,
        Histogram latencyNanos,
        Strain strain,
        CpuUse cpu) {
    private static final double SATURATED = 0.9;
    private static final double HARMLESS_LAG_MICROS = 200;

    /**
     * How hard the generator worked.
     *
     * @param busyShare of the time that its busiest thread ran or waited for a processor
     * @param lagP99Micros how late it sent requests for which it had a free connection
     */
    public record Strain(double busyShare, double lagP99Micros) {}

    public static Histogram newHistogram() {
        return new Histogram(3);
    }

    public double opsPerSecond() {
        return counts.ops() / seconds;
    }

    public double micros(double percentile) {
        return latencyNanos.getValueAtPercentile(percentile) / 1e3;
    }

    public double microsPerOp(double cpuSeconds) {
        return counts.ops() == 0 ? 0 : 1e6 * cpuSeconds / counts.ops();
    }

    /** Signs that the figures describe the generator and not the server. */
    public List<String> strainWarnings() {
        var warnings = new ArrayList<String>();
        if (strain.busyShare > SATURATED) {
            warnings.add(
                    "the generator was the limit: a thread of it was busy over 90% of the time; give it more threads, cores or hosts");
        }
        if (strain.lagP99Micros > Math.max(HARMLESS_LAG_MICROS, micros(99) / 2)) {
            warnings.add(
                    "the generator was the limit: its own lateness is over half of the p99 latency; give it cores of its own");
        }
        return warnings;
    }

    public List<String> warnings() {
        var warnings = new ArrayList<>(strainWarnings());
        if (counts.unsent() > 0) {
            warnings.add(
                    "the rate was not reached: some requests were never sent, and the true tail is longer than shown");
        }
        if (counts.errors() > 0) {
            warnings.add("the server answered some requests with errors, which are not counted as operations");
        }
        return warnings;
    }

    /** Stretches that followed each other. */
    public static Measurement inTurn(List<Measurement> parts) {
        double seconds = parts.stream().mapToDouble(Measurement::seconds).sum();
        double offered =
                parts.stream().mapToDouble(Measurement::offeredRate).average().orElseThrow();
        return added(
                parts,
                seconds,
                offered,
                parts.stream().map(Measurement::cpu).reduce(CpuUse::plus).orElseThrow());
    }

    /** Stretches from several generators. They last from the first start to the last end. */
    public static Measurement together(List<Measurement> parts) {
        long first = firstStart(parts);
        double seconds = parts.stream()
                .mapToDouble(part -> (part.startMillis - first) / 1e3 + part.seconds)
                .max()
                .orElseThrow();
        return added(
                parts,
                seconds,
                parts.stream().mapToDouble(Measurement::offeredRate).sum(),
                CpuUse.UNKNOWN);
    }

    private static long firstStart(List<Measurement> parts) {
        return parts.stream().mapToLong(Measurement::startMillis).min().orElseThrow();
    }

    private static Measurement added(List<Measurement> parts, double seconds, double offered, CpuUse cpu) {
        Histogram latency = newHistogram();
        Counts counts = Counts.NONE;
        var worst = new Strain(0, 0);
        for (Measurement part : parts) {
            latency.add(part.latencyNanos);
            counts = counts.plus(part.counts);
            worst = new Strain(
                    Math.max(worst.busyShare, part.strain.busyShare),
                    Math.max(worst.lagP99Micros, part.strain.lagP99Micros));
        }
        return new Measurement(firstStart(parts), seconds, offered, counts, latency, worst, cpu);
    }
}
