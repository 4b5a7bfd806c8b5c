package dev.larder.placement;

import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;

/**
 * Requests per second along the ring, estimated from a sample. It says nothing of owners, so it stays true when arcs
 * move. Immutable.
 */
public final class Load {
    public static final Load NONE = new Builder().build();

    private final long[] positions;
    // Sums of all entries before each index.
    private final double[] requests;
    private final double[] reads;
    private final double[] misses;
    private final long samples;

    private Load(Map<Long, double[]> rates, long samples) {
        this.samples = samples;
        positions =
                rates.keySet().stream().mapToLong(position -> position).sorted().toArray();
        requests = new double[positions.length + 1];
        reads = new double[positions.length + 1];
        misses = new double[positions.length + 1];
        for (int i = 0; i < positions.length; i++) {
            double[] rate = Objects.requireNonNull(rates.get(positions[i]));
            requests[i + 1] = requests[i] + rate[0];
            reads[i + 1] = reads[i] + rate[1];
            misses[i + 1] = misses[i] + rate[2];
        }
    }

    /** How many requests were looked at, which says how much of a difference is noise. */
    public long samples() {
        return samples;
    }

    /** How many distinct positions were seen. They are numbered in ascending order. */
    public int size() {
        return positions.length;
    }

    public long position(int index) {
        return positions[index];
    }

    /** The number of the first position at or after this one. */
    public int indexAt(long position) {
        int found = Arrays.binarySearch(positions, position);
        return found >= 0 ? found : -found - 1;
    }

    public double requests(long start, long end) {
        return requests[indexAt(end)] - requests[indexAt(start)];
    }

    public double reads(long start, long end) {
        return reads[indexAt(end)] - reads[indexAt(start)];
    }

    public double misses(long start, long end) {
        return misses[indexAt(end)] - misses[indexAt(start)];
    }

    /** Gathers samples in any order. */
    public static final class Builder {
        private final Map<Long, double[]> rates = new HashMap<>();
        private long samples;

        /** One sampled request, which stands for {@code perSecond} like it. */
        public Builder add(long position, boolean read, boolean miss, double perSecond) {
            double[] rate = rates.computeIfAbsent(position, unseen -> new double[3]);
            rate[0] += perSecond;
            rate[1] += read ? perSecond : 0;
            rate[2] += miss ? perSecond : 0;
            samples++;
            return this;
        }

        public Load build() {
            return new Load(rates, samples);
        }
    }
}
