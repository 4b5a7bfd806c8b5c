package dev.larder.placement;

/**
 * Cost along the ring, scaled so that the whole ring costs 1.
 *
 * <p>A range costs {@code alpha * misses + (1 - alpha) * requests}. For a node with the mean traffic that is in
 * proportion to Hwang and Wood's cost. Unlike theirs it adds up over ranges, so a node always gets cheaper by giving
 * one away. A miss rate does not: where the keys themselves miss, a node would be stripped bare to no effect.
 *
 * <p>A part of the cost is spread evenly, and stands for the keys that the sample did not see.
 */
final class CostCurve {
    /** Requests always count a little, or there would be nothing to level where nothing misses. */
    private static final double MAX_ALPHA = 0.99;

    private final Load load;
    private final double perRequest;
    private final double perMiss;
    private final double perPosition;
    private final double requestsPerSample;
    /** The sampled cost of all positions before each of the load's. */
    private final double[] sums;

    CostCurve(Load load, double alpha, double evenPart) {
        this.load = load;
        double missWeight = Math.min(alpha, MAX_ALPHA);
        double requests = load.requests(0, Ring.SIZE);
        double total = (1 - missWeight) * requests + missWeight * load.misses(0, Ring.SIZE);
        double scale = total > 0 ? (1 - evenPart) / total : 0;
        perRequest = scale * (1 - missWeight);
        perMiss = scale * missWeight;
        perPosition = (total > 0 ? evenPart : 1) / Ring.SIZE;
        requestsPerSample = requests / (double) Math.max(1, load.samples());
        sums = new double[load.size() + 1];
        for (int i = 0; i < load.size(); i++) {
            long at = load.position(i);
            sums[i + 1] = sums[i] + perRequest * load.requests(at, at + 1) + perMiss * load.misses(at, at + 1);
        }
    }

    Load load() {
        return load;
    }

    double cost(long start, long end) {
        return sums[load.indexAt(end)] - sums[load.indexAt(start)] + perPosition * (double) (end - start);
    }

    /** The cost of the load's position with this number. */
    double costOfSampled(int index) {
        return sums[index + 1] - sums[index];
    }

    /** The part of all cost that comes from misses. */
    double missPart() {
        return perMiss * load.misses(0, Ring.SIZE);
    }

    /** The standard deviation, from sampling alone, of the cost of a typical range that costs this much. */
    double noise(double cost) {
        double misses = load.misses(0, Ring.SIZE);
        double hits = load.requests(0, Ring.SIZE) - misses;
        double squares = hits * perRequest * perRequest + misses * (perRequest + perMiss) * (perRequest + perMiss);
        return Math.sqrt(cost * requestsPerSample * squares);
    }

    /** The most positions at one end of a range that together cost no more than the limit. */
    long lengthWithin(long start, long end, boolean fromStart, double limit) {
        long fits = 0;
        long tooLong = end - start + 1;
        for (long length = end - start; tooLong - fits > 1; length = (fits + tooLong) / 2) {
            if ((fromStart ? cost(start, start + length) : cost(end - length, end)) <= limit) {
                fits = length;
            } else {
                tooLong = length;
            }
        }
        return fits;
    }
}
