package dev.larder.tools.lab;

import dev.larder.tools.load.Measurement;
import java.util.List;

/** One contender's rounds at one point. */
public record Series(Point point, Contender contender, List<Round> rounds) {
    /** The rate is in operations a second; in a search, it is 0 if no trial met the goal. */
    public record Round(Measurement measured, double rate, List<String> warnings) {}

    double medianRate() {
        double[] sorted = rounds.stream().mapToDouble(Round::rate).sorted().toArray();
        return (sorted[(sorted.length - 1) / 2] + sorted[sorted.length / 2]) / 2;
    }

    double leastRate() {
        return rounds.stream().mapToDouble(Round::rate).min().orElseThrow();
    }

    double mostRate() {
        return rounds.stream().mapToDouble(Round::rate).max().orElseThrow();
    }

    double spreadPercent() {
        return medianRate() == 0 ? 0 : 100 * (mostRate() - leastRate()) / medianRate();
    }

    Measurement whole() {
        return Measurement.inTurn(rounds.stream().map(Round::measured).toList());
    }

    double serverMicrosPerOp() {
        Measurement whole = whole();
        return whole.cpu()
                .servers()
                .map(split -> whole.microsPerOp(split.total()))
                .orElse(Double.NaN);
    }
}
