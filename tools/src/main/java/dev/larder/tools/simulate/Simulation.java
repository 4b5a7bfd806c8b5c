package dev.larder.tools.simulate;

import dev.larder.placement.Load;
import dev.larder.placement.Scaling;
import dev.larder.placement.sizing.Access;
import dev.larder.placement.sizing.Forecast;
import dev.larder.placement.sizing.MissCurve;
import dev.larder.placement.sizing.ModelCache;
import dev.larder.tools.simulate.Outcome.Round;
import dev.larder.tools.simulate.Scenario.Event;
import dev.larder.tools.simulate.Scenario.Pace;
import dev.larder.tools.trace.Workload;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.function.IntSupplier;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Runs a scenario under one scheme, an interval at a time: events, then reads, then the scheme's decisions. */
public final class Simulation {
    private final Scenario scenario;
    private final Pace pace;
    private final Cluster cluster;
    private final Workload workload;
    private final IntSupplier requests;

    /** Null unless the pool scales by it. */
    private final @Nullable MissCurve curve;

    private final List<Access> accesses = new ArrayList<>();
    private final Observer observer = new Observer();
    private final Scaling scaling = new Scaling();
    private Load load = Load.NONE;
    private int copyTurn;

    private Simulation(Scenario scenario, Scheme scheme) {
        this.scenario = scenario;
        pace = scenario.pace();
        cluster = new Cluster(scenario, scheme);
        workload = scenario.workload();
        requests = workload.requests().get();
        Scaling.Settings limits = scenario.pool().scaling();
        curve = limits != null && limits.targetHitRate() > 0 && scheme instanceof Scheme.Adaptive
                ? new MissCurve()
                : null;
    }

    public static Outcome run(Scenario scenario, Scheme scheme) {
        return new Simulation(scenario, scheme).run(scheme);
    }

    /** Ketama on pools that never change, of the two sizes whose node-hours are nearest to the outcome's. */
    public static List<Outcome> ketamaAtSameCost(Scenario scenario, Outcome elastic) {
        double mean = elastic.rounds().stream().mapToInt(Round::nodes).average().orElseThrow();
        return IntStream.of((int) Math.floor(mean), (int) Math.ceil(mean))
                .distinct()
                .mapToObj(nodes -> {
                    var pool = new Scenario.Pool(
                            Collections.nCopies(
                                    nodes, scenario.pool().nodeBytes().getLast()),
                            true,
                            null);
                    return run(
                            new Scenario(
                                    scenario.workload(), scenario.pace(), pool, scenario.events(), scenario.timing()),
                            new Scheme.Fixed("ketama, " + nodes + " nodes"));
                })
                .toList();
    }

    private Outcome run(Scheme scheme) {
        var rounds = new ArrayList<Round>();
        for (int round = 0; round < pace.rounds(); round++) {
            applyEvents(round);
            rounds.add(serve(round));
            if (scheme instanceof Scheme.Adaptive adaptive && round + 1 < pace.rounds()) {
                decide(adaptive, round);
            }
        }
        double nodeHours = rounds.stream().mapToLong(Round::nodes).sum() * pace.intervalSeconds() / 3600;
        return new Outcome(scheme.name(), rounds, cluster.keysMoved(), cluster.keysLost(), nodeHours);
    }

    private void applyEvents(int round) {
        for (Event event : scenario.events()) {
            if (Math.ceilDiv(event.at().toMillis(), pace.interval().toMillis()) != round) {
                continue;
            }
            if (event.kind() == Event.Kind.ADD) {
                cluster.add(load);
            } else if (cluster.size() > 1) {
                cluster.remove(0, true, load);
            }
        }
    }

    private Round serve(int round) {
        double rate = pace.rateIn(round);
        long count = Math.max(1, Math.round(rate * pace.intervalSeconds() / pace.thinning() / workload.readWeight()));
        long[] served = new long[cluster.size()];
        long misses = 0;
        for (long reads = 0; reads < count; ) {
            cluster.nowMillis = (long) ((round + (double) reads / (double) count)
                    * (double) pace.interval().toMillis());
            int request = requests.getAsInt();
            int key = Workload.keyOf(request);
            if (Workload.kindOf(request) == Workload.Kind.READ) {
                reads++;
                misses += read(key, served) ? 0 : 1;
            } else {
                change(key, Workload.kindOf(request));
            }
        }
        observer.endInterval(rate);
        if (curve != null) {
            curve.describe(cluster.bytes() >> workload.level(), 1, 0, cluster.nowMillis);
            curve.add(
                    accesses,
                    Math.round((double) count * workload.readWeight()) >> workload.level(),
                    misses,
                    cluster.nowMillis);
            accesses.clear();
        }
        return summary(round, rate, served, count, 1 - workload.missRatio(misses, count));
    }

    /** A miss fills the key. */
    private boolean read(int key, long[] served) {
        int owner = cluster.owner(key);
        int node = owner;
        if (observer.isCopied(key)) {
            copyTurn = (copyTurn + 1) % cluster.size();
            node = copyTurn;
        }
        boolean hit = cluster.node(owner).read(key, cluster.nowMillis) != null;
        note(hit ? Access.Kind.HIT : Access.Kind.MISS, key);
        if (!hit) {
            change(key, Workload.Kind.WRITE);
        }
        served[node]++;
        observer.see(key, hit);
        return hit;
    }

    private void change(int key, Workload.Kind kind) {
        ModelCache<Integer> owner = cluster.node(cluster.owner(key));
        if (kind == Workload.Kind.DELETE) {
            owner.remove(key);
            note(Access.Kind.DELETE, key);
        } else if (workload.valueBytes()[key] != Workload.ABSENT) {
            owner.write(key, workload.itemBytes(key), ttlMillis(key), cluster.nowMillis);
            note(Access.Kind.WRITE, key);
        }
    }

    private long ttlMillis(int key) {
        return workload.ttlMillis(key, (pace.rate() + pace.peakRate()) / 2);
    }

    private void note(Access.Kind kind, int key) {
        int level = Access.Key.levelOf(key);
        if (curve != null && level >= curve.level()) {
            var sampled = new Access.Key(level, Integer.toString(key));
            accesses.add(new Access(
                    cluster.nowMillis,
                    kind,
                    sampled,
                    (int) Math.min(workload.itemBytes(key), Integer.MAX_VALUE),
                    ttlMillis(key)));
        }
    }

    private Round summary(int round, double rate, long[] served, long count, double hitRate) {
        int nodes = served.length;
        double weight = IntStream.range(0, nodes).mapToDouble(cluster::weight).sum();
        double millis = (1 - hitRate) * scenario.timing().missMillis();
        double busiest = 0;
        double squares = 0;
        for (int node = 0; node < nodes; node++) {
            double part = (double) served[node] / (double) count;
            double usage = part * weight / cluster.weight(node);
            busiest = Math.max(busiest, usage);
            squares += (usage - 1) * (usage - 1);
            millis += part * scenario.timing().nodeMillis(part * rate);
        }
        double deviation = Math.sqrt(squares / Math.max(1, nodes - 1));
        return new Round(round * pace.intervalSeconds() / 60, nodes, rate, hitRate, busiest, deviation, millis);
    }

    private void decide(Scheme.Adaptive scheme, int round) {
        if (scheme.copiesHotKeys()) {
            observer.chooseHotKeys(cluster.size());
        }
        load = observer.load(cluster::position);
        Scaling.Settings limits = scenario.pool().scaling();
        long nowMillis = (round + 1) * pace.interval().toMillis();
        int change = limits == null
                ? 0
                : scaling.observe(
                                limits,
                                nowMillis,
                                cluster.size(),
                                pace.rateIn(round),
                                curve == null ? Forecast.NONE : curve.forecast())
                        .change();
        if (change > 0) {
            cluster.add(load);
        } else if (change < 0) {
            cluster.remove(cluster.size() - 1, false, load);
        } else {
            cluster.rebalance(load);
        }
    }
}
