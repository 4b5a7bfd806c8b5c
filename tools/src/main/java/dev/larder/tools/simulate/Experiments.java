package dev.larder.tools.simulate;

import dev.larder.placement.Ketama;
import dev.larder.placement.KeyHasher;
import dev.larder.placement.Load;
import dev.larder.placement.Policies;
import dev.larder.placement.Policy;
import dev.larder.placement.Ring;
import dev.larder.placement.Scaling;
import dev.larder.tools.Table;
import dev.larder.tools.simulate.Outcome.Round;
import dev.larder.tools.simulate.Scenario.Event;
import dev.larder.tools.simulate.Scenario.Pace;
import dev.larder.tools.simulate.Scenario.Pool;
import dev.larder.tools.simulate.Scenario.Timing;
import dev.larder.tools.trace.Workload;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.OptionalDouble;
import java.util.function.DoubleFunction;
import java.util.function.IntSupplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The experiments of Hwang and Wood, "Adaptive Performance-Aware Distributed Memory Caching", section 4, with a Zipf
 * load in place of their Wikipedia trace. They give no memory sizes, so those here are our choice.
 */
public final class Experiments {
    public enum Name {
        ASSIGNMENT,
        ALPHA,
        BETA,
        ADD,
        CRASH,
        SCALING,
        FAIR,
        SIZE
    }

    private static final int KEYS = 50_000;
    private static final double EXPONENT = 0.9;
    private static final int VALUE_BYTES = 1000;
    private static final long MIB = 1 << 20;
    private static final double BETA = 0.01;
    private static final Duration MINUTE = Duration.ofMinutes(1);
    private static final Duration FIVE_HOURS = Duration.ofHours(5);
    private static final Timing TIMING = new Timing(1, 100, 600);

    private final long seed;
    private final Workload zipf;
    private final @Nullable Workload trace;

    /** A trace, if there is one, is for the fair comparison. */
    public Experiments(long seed, @Nullable Workload trace) {
        this.trace = trace;
        this.seed = seed;
        zipf = Workload.zipf(KEYS, EXPONENT, 0, VALUE_BYTES, seed);
    }

    public List<Table> run(Name name) {
        return switch (name) {
            case ASSIGNMENT -> List.of(assignment());
            case ALPHA -> List.of(alpha());
            case BETA -> List.of(beta());
            case ADD -> List.of(change("add", "A fourth node joins at 100 of 110 minutes", 3, Event.Kind.ADD));
            case CRASH ->
                List.of(change("crash", "One of five nodes fails at 100 of 110 minutes", 5, Event.Kind.CRASH));
            case SCALING -> List.of(scaling(4), scaling(16));
            case FAIR -> List.of(fair(trace == null ? zipf : trace));
            case SIZE -> List.of(size());
        };
    }

    private static Table assignment() {
        var table = new Table(
                "assignment",
                "First assignment: positions of the largest node less those of the smallest",
                "nodes",
                "ketama gap",
                "adaptive gap");
        for (int nodes = 5; nodes <= 20; nodes += 5) {
            List<String> names = Cluster.names(nodes);
            table.add(nodes, gap(Ketama.ring(names), nodes), gap(Policies.firstRing(names), nodes));
        }
        return table;
    }

    private static long gap(Ring ring, int nodes) {
        var shares = Arrays.stream(ring.shares(nodes)).summaryStatistics();
        return Math.round((shares.getMax() - shares.getMin()) * Ring.SIZE);
    }

    private Table alpha() {
        var schemes = new ArrayList<Scheme>();
        Stream.of(0.0, 0.5, 1.0).forEach(alpha -> schemes.add(Scheme.paperOnOneCircuit(alpha, BETA)));
        schemes.add(Scheme.paper(0, BETA));
        schemes.addAll(standards());
        return Reports.summary(
                "alpha",
                "Three nodes for five hours; the first starts with 2.5 times the reads, the third has half the memory",
                schemes.stream().map(this::runLopsided).toList());
    }

    private Table beta() {
        var table = new Table(
                "beta",
                "The same pool at alpha 0, by beta",
                "scheme",
                "beta",
                "deviation after an hour",
                "end deviation",
                "keys moved");
        for (double beta : new double[] {0.01, 0.1, 1}) {
            for (Scheme scheme : List.of(Scheme.paperOnOneCircuit(0, beta), Scheme.paper(0, beta))) {
                Outcome outcome = runLopsided(scheme);
                table.add(
                        outcome.scheme(),
                        beta,
                        outcome.rounds().get(60).deviation(),
                        outcome.atEnd(Round::deviation),
                        outcome.keysMoved());
            }
        }
        return table;
    }

    /** The start that the paper describes: equal shares of the ring, and keys on one node 2.5 times as popular. */
    private Outcome runLopsided(Scheme scheme) {
        Ring first = ((Scheme.Adaptive) scheme).firstRing().apply(Cluster.names(3));
        long[] positions = zipf.positions(KeyHasher.standard());
        double[] totals = new double[3];
        for (int key = 1; key < positions.length; key++) {
            totals[first.owner(positions[key])] += Math.pow(key, -EXPONENT);
        }
        Workload lopsided = Workload.drawn(
                "lopsided",
                zipf.keys(),
                key -> {
                    int owner = first.owner(positions[key]);
                    return key == 0 ? 0 : (owner == 0 ? 2.5 : 1) * Math.pow(key, -EXPONENT) / totals[owner];
                },
                VALUE_BYTES,
                seed);
        var pool = new Pool(List.of(8 * MIB, 8 * MIB, 4 * MIB), false, null);
        return Simulation.run(
                new Scenario(lopsided, new Pace(FIVE_HOURS, MINUTE, 500, 500, 5), pool, List.of(), TIMING), scheme);
    }

    private Table change(String name, String title, int nodes, Event.Kind kind) {
        var scenario = new Scenario(
                zipf,
                new Pace(Duration.ofMinutes(110), MINUTE, 500, 500, 5),
                new Pool(Collections.nCopies(nodes, 16 * MIB), false, null),
                List.of(new Event(Duration.ofMinutes(100), kind)),
                TIMING);
        return Reports.summary(
                name,
                title,
                Stream.of(Scheme.ketama(), Scheme.paper(0.5, BETA), Scheme.standard(OptionalDouble.of(0.5)))
                        .map(scheme -> Simulation.run(scenario, scheme))
                        .toList());
    }

    /** The threshold is that at which the peak takes eight nodes, as it does in the paper. */
    private Table scaling(int nodeMebibytes) {
        var pace = new Pace(FIVE_HOURS, MINUTE, 30_000 / 60.0, 140_000 / 60.0, 10);
        var limits = new Scaling.Settings(3, 15, 300, 200, 30_000, 120_000, 0);
        var fixed = new Pool(Collections.nCopies(15, nodeMebibytes * MIB), false, null);
        var elastic = new Pool(Collections.nCopies(3, nodeMebibytes * MIB), false, limits);
        return Reports.summary(
                "scaling_" + nodeMebibytes + "_mib",
                "30K to 140K reads a minute and back; 15 ketama nodes against 3 that scale, of " + nodeMebibytes
                        + " MiB",
                Stream.of(
                                Scheme.ketama(),
                                Scheme.paper(0.5, BETA),
                                Scheme.standard(OptionalDouble.of(0.5)),
                                Scheme.standard(OptionalDouble.of(1)))
                        .map(scheme -> Simulation.run(
                                new Scenario(
                                        zipf,
                                        pace,
                                        scheme instanceof Scheme.Fixed ? fixed : elastic,
                                        List.of(),
                                        TIMING),
                                scheme))
                        .toList());
    }

    /**
     * The same load, on nodes so small that twenty would be needed to hold every key. Each pool that scales is followed
     * by ketama at the same node-hours. The target is the hit rate that the largest of those has.
     */
    private static Table fair(Workload workload) {
        var pace = new Pace(FIVE_HOURS, MINUTE, 30_000 / 60.0, 140_000 / 60.0, 10);
        List<Long> start = Collections.nCopies(3, workload.footprintBytes() / 20);
        DoubleFunction<Scenario> toTarget = target -> new Scenario(
                workload,
                pace,
                new Pool(start, false, new Scaling.Settings(3, 15, 300, 200, 30_000, 120_000, target)),
                List.of(),
                TIMING);
        Scenario byLoad = toTarget.apply(0);
        Scheme standard = Scheme.standard(OptionalDouble.of(0.5));
        var outcomes = new ArrayList<>(
                List.of(Simulation.run(byLoad, Scheme.paper(0.5, BETA)), Simulation.run(byLoad, standard)));
        outcomes.addAll(Simulation.ketamaAtSameCost(byLoad, outcomes.getLast()));
        double target = outcomes.getLast().perRead(Round::hitRate);
        Outcome sized = Simulation.run(toTarget.apply(target), standard);
        outcomes.add(new Outcome(
                String.format(Locale.ROOT, "default, target %.3f", target),
                sized.rounds(),
                sized.keysMoved(),
                sized.keysLost(),
                sized.nodeHours()));
        Simulation.ketamaAtSameCost(byLoad, sized).stream()
                .filter(ketama ->
                        outcomes.stream().noneMatch(shown -> shown.scheme().equals(ketama.scheme())))
                .forEach(outcomes::add);
        return Reports.summary(
                "fair",
                "30K to 140K reads a minute and back, of " + workload.description()
                        + "; each node holds a twentieth of it",
                outcomes);
    }

    private Table size() {
        var table = new Table(
                "size",
                "The map after ten rounds on 60,000 samples, and the time of a round",
                "nodes",
                "arcs",
                "map bytes",
                "median round ms",
                "slowest round ms");
        long[] positions = zipf.positions(KeyHasher.standard());
        IntSupplier reads = zipf.requests().get();
        for (int nodes : new int[] {10, 100, 1000}) {
            List<Policy.Member> members = Cluster.names(nodes).stream()
                    .map(name -> new Policy.Member(name, 1, true))
                    .toList();
            Ring ring = Policies.firstRing(Cluster.names(nodes));
            Policy policy = Policies.standard(OptionalDouble.of(0.5));
            double[] millis = new double[10];
            for (int round = 0; round < millis.length; round++) {
                var load = new Load.Builder();
                for (int i = 0; i < 60_000; i++) {
                    load.add(positions[reads.getAsInt()], true, false, 1);
                }
                long began = System.nanoTime();
                ring = ring.with(policy.rebalance(ring, members, load.build()).moves());
                millis[round] = (double) (System.nanoTime() - began) / 1e6;
            }
            Arrays.sort(millis);
            table.add(
                    nodes,
                    ring.arcCount(),
                    ring.toBytes().length,
                    millis[millis.length / 2],
                    millis[millis.length - 1]);
        }
        return table;
    }

    private static List<Scheme> standards() {
        return Stream.of(OptionalDouble.of(0), OptionalDouble.of(0.5), OptionalDouble.of(1), OptionalDouble.empty())
                .map(Scheme::standard)
                .toList();
    }
}
