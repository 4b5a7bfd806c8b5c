package dev.larder.net.stats;

import java.util.List;

/** One figure for monitoring, declared where it is read. Its name has no prefix, and no {@code _total}. */
public sealed interface Metric {
    /** Labels come as name, value, name, value; their values must be few. */
    record Sample(double value, String... labels) {
        public Sample(long value, String... labels) {
            this((double) value, labels);
        }
    }

    record Count(String name, String help, List<Sample> samples) implements Metric {}

    record Gauge(String name, String help, List<Sample> samples) implements Metric {}

    /** {@code counts} has one entry for each upper bound, the last of which is infinite. */
    record Histogram(String name, String help, double[] bounds, long[] counts, double sum) implements Metric {}

    static Metric count(String name, String help, long value) {
        return new Count(name, help, List.of(new Sample(value)));
    }

    static Metric gauge(String name, String help, long value) {
        return new Gauge(name, help, List.of(new Sample(value)));
    }
}
