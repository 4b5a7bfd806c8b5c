package dev.larder.tools.simulate;

import java.util.List;
import java.util.function.ToDoubleFunction;

/** What one scheme made of a scenario. */
public record Outcome(String scheme, List<Round> rounds, long keysMoved, long keysLost, double nodeHours) {
    /**
     * One interval. Usage is a node's reads over its weight.
     *
     * @param busiest the highest usage over the whole pool's
     * @param deviation the standard deviation of usage, over the whole pool's
     */
    public record Round(
            double minute, int nodes, double rate, double hitRate, double busiest, double deviation, double millis) {}

    double perRead(ToDoubleFunction<Round> figure) {
        return perRead(rounds, figure);
    }

    /** The mean over the last tenth of the run. */
    double atEnd(ToDoubleFunction<Round> figure) {
        return perRead(rounds.subList(rounds.size() - Math.ceilDiv(rounds.size(), 10), rounds.size()), figure);
    }

    private static double perRead(List<Round> rounds, ToDoubleFunction<Round> figure) {
        return rounds.stream()
                        .mapToDouble(round -> round.rate() * figure.applyAsDouble(round))
                        .sum()
                / rounds.stream().mapToDouble(Round::rate).sum();
    }
}
