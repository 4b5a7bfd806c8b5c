package dev.larder.placement;

import dev.larder.placement.Policy.Member;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Looks for the highest alpha that keeps usage level enough. It rises while miss rates differ and usage has slack, and
 * falls when the busiest node pays too much for it. After a fall it waits, so that it does not hunt between two steps.
 */
final class AutoAlpha {
    private static final double RISE_BELOW_USAGE = 1.08;
    private static final double FALL_ABOVE_USAGE = 1.15;
    private static final double MISS_RATE_GAP = 0.02;
    private static final int ROUNDS_HELD_AFTER_FALL = 100;
    private static final int MAX_TENTHS = 9;

    private int tenths = 5;
    private int roundsHeld;

    double value() {
        return tenths / 10.0;
    }

    /** Call it only when cost is level, since only then does the traffic show what this alpha leads to. */
    void adjust(Ring ring, List<Member> members, Load load) {
        Traffic traffic = Traffic.of(ring, members.size(), load);
        double requests = load.requests(0, Ring.SIZE);
        double samplesPerRequest = (double) load.samples() / requests;
        double missRate = load.misses(0, Ring.SIZE) / Math.max(Double.MIN_NORMAL, load.reads(0, Ring.SIZE));
        double weight = members.stream()
                .filter(Member::eligible)
                .mapToDouble(Member::weight)
                .sum();
        double busiest = 0;
        boolean missRatesDiffer = false;
        for (int node : IntStream.range(0, members.size())
                .filter(index -> members.get(index).eligible())
                .toArray()) {
            double fair = requests * members.get(node).weight() / weight;
            busiest = Math.max(busiest, traffic.requests()[node] / fair - 1 / Math.sqrt(fair * samplesPerRequest));
            double noise = Math.sqrt(missRate * (1 - missRate) / (traffic.reads()[node] * samplesPerRequest));
            missRatesDiffer |= traffic.missRate(node) - missRate > MISS_RATE_GAP + 3 * noise;
        }
        roundsHeld = Math.max(0, roundsHeld - 1);
        if (busiest > FALL_ABOVE_USAGE) {
            tenths = Math.max(0, tenths - 1);
            roundsHeld = ROUNDS_HELD_AFTER_FALL;
        } else if (busiest < RISE_BELOW_USAGE && missRatesDiffer && roundsHeld == 0) {
            tenths = Math.min(MAX_TENTHS, tenths + 1);
        }
    }
}
