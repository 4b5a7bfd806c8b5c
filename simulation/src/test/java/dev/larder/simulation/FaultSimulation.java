package dev.larder.simulation;

import dev.larder.simulation.checks.Violation;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Consumer;
import java.util.stream.Gatherers;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/** Runs a range of seeds on all processors, and sums them up. {@code scripts/fault-simulation} calls it. */
public final class FaultSimulation {
    /** A run of this many seeds must have reached every kind of fault and every phase of a move. */
    private static final int SEEDS_FOR_ALL_GOALS = 500;

    private FaultSimulation() {}

    static void main(String[] arguments) {
        List<String> words =
                Stream.of(arguments).filter(word -> !word.equals("--trace")).toList();
        if (words.isEmpty()
                || words.size() > 2
                || !words.stream().allMatch(word -> word.matches("\\d{1,9}"))
                || (words.size() == 2 && Integer.parseInt(words.getLast()) == 0)) {
            System.err.println("usage: fault-simulation FIRST [COUNT] [--trace]");
            System.err.println(
                    "Runs COUNT seeds (default 1), beginning with FIRST. --trace prints every fault, map and request.");
            System.exit(2);
        }
        boolean traces = words.size() < arguments.length;
        System.setProperty("org.slf4j.simpleLogger.defaultLogLevel", traces ? "info" : "off");
        System.setProperty("org.slf4j.simpleLogger.logFile", "System.out");
        long first = Long.parseLong(words.getFirst());
        int count = words.size() == 1 ? 1 : Integer.parseInt(words.getLast());
        System.exit(
                run(LongStream.range(first, first + count), count >= SEEDS_FOR_ALL_GOALS, traces, System.out::println)
                        ? 0
                        : 1);
    }

    /** Returns whether all held. */
    static boolean run(LongStream seeds, boolean needsAllGoals, boolean traces, Consumer<String> out) {
        List<Run.Outcome> outcomes = seeds.boxed()
                .gather(Gatherers.mapConcurrent(
                        traces ? 1 : 4 * Runtime.getRuntime().availableProcessors(),
                        seed -> Run.of(seed, traces ? out : null)))
                .map(outcome -> report(outcome, traces, out))
                .toList();
        Set<String> missed = needsAllGoals ? Run.goals() : new TreeSet<>();
        outcomes.forEach(outcome -> missed.removeAll(outcome.reached()));
        if (!missed.isEmpty()) {
            out.accept("never reached: " + missed);
        }
        long failed =
                outcomes.stream().filter(outcome -> outcome.failure() != null).count();
        out.accept(String.format(
                Locale.ROOT,
                "%d seeds, %d failed, %d operations, %d simulated seconds, digest %016x",
                outcomes.size(),
                failed,
                outcomes.stream().mapToLong(Run.Outcome::operations).sum(),
                outcomes.stream().mapToLong(Run.Outcome::simulatedMillis).sum() / 1000,
                outcomes.stream().mapToLong(Run.Outcome::digest).reduce(0, (digest, next) -> 31 * digest + next)));
        return failed == 0 && missed.isEmpty();
    }

    private static Run.Outcome report(Run.Outcome outcome, boolean traces, Consumer<String> out) {
        RuntimeException failure = outcome.failure();
        if (failure != null) {
            out.accept("seed %d: %s%n    %s"
                    .formatted(
                            outcome.seed(),
                            failure instanceof Violation ? failure.getMessage() : failure,
                            outcome.topology()));
            if (traces && !(failure instanceof Violation)) {
                failure.printStackTrace();
            }
        }
        return outcome;
    }
}
