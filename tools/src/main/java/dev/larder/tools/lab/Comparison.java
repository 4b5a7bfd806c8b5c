package dev.larder.tools.lab;

import static java.util.Objects.requireNonNull;

import dev.larder.tools.bench.Procedure;
import dev.larder.tools.bench.RateSearch;
import dev.larder.tools.load.BenchFailure;
import dev.larder.tools.load.Generator;
import dev.larder.tools.load.Load;
import dev.larder.tools.load.Measurement;
import dev.larder.tools.load.Pace;
import java.time.Duration;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Measures contenders in turn, round after round, each round led by the next one. So a slow minute on the machine falls
 * on all of them. Within a round they all get the same requests.
 *
 * @param firstWarmUp load that a new server gets before its first round, during which a JIT compiles
 * @param oneAtATime starts a server afresh for each round, for when the memory cannot hold all at once
 */
public record Comparison(
        String launcher,
        List<Contender> contenders,
        Procedure procedure,
        Duration firstWarmUp,
        @Nullable RateSearch search,
        boolean oneAtATime,
        Consumer<String> progress) {

    public List<Series> measure(Point point) {
        requireMemory(point);
        var running = new EnumMap<Contender, List<Instance>>(Contender.class);
        var rounds = new EnumMap<Contender, List<Series.Round>>(Contender.class);
        try {
            for (int round = 0; round < procedure.rounds(); round++) {
                for (int turn = 0; turn < contenders.size(); turn++) {
                    Contender contender = contenders.get((round + turn) % contenders.size());
                    List<Instance> instances = running.computeIfAbsent(contender, _ -> new ArrayList<>());
                    rounds.computeIfAbsent(contender, _ -> new ArrayList<>())
                            .add(round(point, contender, instances, round));
                    if (oneAtATime) {
                        instances.forEach(Instance::close);
                        instances.clear();
                    }
                }
            }
        } finally {
            running.values().forEach(instances -> instances.forEach(Instance::close));
        }
        return contenders.stream()
                .map(contender -> new Series(point, contender, requireNonNull(rounds.get(contender))))
                .toList();
    }

    private void requireMemory(Point point) {
        long neededMebibytes = point.setup().memoryMebibytes() * (oneAtATime ? 1 : contenders.size());
        if (neededMebibytes > Machine.availableMebibytes()) {
            throw new BenchFailure("the servers may take " + neededMebibytes + " MB and " + Machine.availableMebibytes()
                    + " MB are free; lower -m" + (oneAtATime ? "" : ", or pass --one-at-a-time"));
        }
    }

    /** Starts the instances if there are none yet. */
    private Series.Round round(Point point, Contender contender, List<Instance> instances, int round) {
        Load load = point.load()
                .speaking(contender.speaks(point.load().protocol()))
                .withSeed(point.load().seed() + round);
        boolean fresh = instances.isEmpty();
        while (instances.size() < point.setup().instances()) {
            instances.add(new Instance(contender, launcher, point.setup(), load, instances.size()));
        }
        String name = contender.label() + ", round " + (round + 1) + ", ";
        try {
            if (fresh) {
                // Another seed, or the round would find in a full cache just the keys that this load left there.
                try (Generator generator = connect(load.withSeed(~load.seed()), instances, name)) {
                    new Procedure(procedure.prefills(), firstWarmUp, Pace.closedLoop(firstWarmUp), 1, null)
                            .prepare(generator);
                }
            }
            try (Generator generator = connect(load, instances, name)) {
                new Procedure(false, procedure.warmUp(), point.pace(), 1, null).prepare(generator);
                if (search != null) {
                    RateSearch.Outcome outcome = search.run(generator, point.pace());
                    return new Series.Round(outcome.shown(), outcome.rate(), outcome.warnings());
                }
                Measurement measured = generator.run("measuring", point.pace());
                return new Series.Round(measured, measured.opsPerSecond(), measured.warnings());
            }
        } catch (BenchFailure e) {
            throw new BenchFailure(contender.label() + ": " + e.getMessage(), e);
        }
    }

    private Generator connect(Load load, List<Instance> instances, String name) {
        return new Generator(
                load,
                instances.stream().map(Instance::address).toList(),
                instances.stream().map(Instance::pid).toList(),
                line -> progress.accept(name + line));
    }
}
