package dev.larder.tools.bench;

import dev.larder.tools.Table;
import dev.larder.tools.load.Counts;
import dev.larder.tools.load.Generator;
import dev.larder.tools.load.Load;
import dev.larder.tools.load.Measurement;
import dev.larder.tools.load.Pace;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.DoubleFunction;
import java.util.stream.Stream;

/**
 * Finds the highest rate whose latency meets a goal. A closed loop gives the ceiling, and open-loop trials halve the
 * range below it.
 */
public record RateSearch(double percentile, double goalMicros, int steps) {
    /** An open loop can do a little better than a closed one, whose batches wait for their last reply. */
    private static final double HEADROOM = 1.25;

    /** All trials in order, and the fastest that met the goal. */
    public record Outcome(List<Measurement> trials, Optional<Measurement> best) {
        /** The best trial, or else the gentlest. */
        public Measurement shown() {
            return best.orElseGet(trials::getLast);
        }

        /** Those of the trial shown, and of the slowest trial that failed, since that one capped the search. */
        public List<String> warnings() {
            Stream<String> capping = trials.stream()
                    .filter(trial -> trial.offeredRate() > shown().offeredRate())
                    .min(Comparator.comparingDouble(Measurement::offeredRate))
                    .stream()
                    .flatMap(trial -> trial.strainWarnings().stream());
            return Stream.concat(shown().warnings().stream(), capping)
                    .distinct()
                    .toList();
        }

        public double rate() {
            return best.map(Measurement::opsPerSecond).orElse(0.0);
        }
    }

    public Outcome run(Generator generator, Pace pace) {
        return run(rate -> generator.run(rate == 0 ? "ceiling" : "trial at " + Math.round(rate), pace.at(rate)));
    }

    /** @param trial measures at a rate, where 0 is a closed loop */
    Outcome run(DoubleFunction<Measurement> trial) {
        var trials = new ArrayList<>(List.of(trial.apply(0)));
        Optional<Measurement> best = Optional.empty();
        double low = 0;
        double high = HEADROOM * trials.getFirst().opsPerSecond();
        for (int step = 0; step < steps; step++) {
            double rate = Math.max(1, Math.rint((low + high) / 2));
            Measurement measured = trial.apply(rate);
            trials.add(measured);
            if (!isMetBy(measured)) {
                // One stall from elsewhere, such as the generator's own JIT, must not cap the whole search.
                measured = trial.apply(rate);
                trials.add(measured);
            }
            if (isMetBy(measured)) {
                best = Optional.of(measured);
                low = rate;
            } else {
                high = rate;
            }
        }
        return new Outcome(trials, best);
    }

    boolean isMetBy(Measurement trial) {
        Counts counts = trial.counts();
        return counts.ops() > 0
                && counts.unsent() == 0
                && counts.errors() == 0
                && trial.micros(percentile) < goalMicros;
    }

    public String goal() {
        return "p" + plain(percentile) + " < " + plain(goalMicros) + " us";
    }

    public Table table(Outcome outcome) {
        var table = new Table("trials", "Trials for " + goal(), "offered", "ops per s", "latency us", "goal met");
        for (Measurement trial : outcome.trials) {
            boolean open = trial.offeredRate() > 0;
            table.add(
                    open ? Math.round(trial.offeredRate()) : "closed loop",
                    trial.opsPerSecond(),
                    trial.micros(percentile),
                    open ? isMetBy(trial) : "");
        }
        return table;
    }

    public String json(Load load, Outcome outcome) {
        var json = Figures.object()
                .put("load", load.description())
                .put("percentile", percentile)
                .put("goal_us", goalMicros)
                .put("goal_met", outcome.best.isPresent())
                .put("ops_per_s", outcome.rate());
        var trials = json.putArray("trials");
        outcome.trials.forEach(trial ->
                trials.add(Figures.of(trial).put("goal_met", trial.offeredRate() > 0 && isMetBy(trial))));
        return json.toPrettyString() + "\n";
    }

    private static String plain(double number) {
        return Double.toString(number).replaceFirst("\\.0$", "");
    }
}
