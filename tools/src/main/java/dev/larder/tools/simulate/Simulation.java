package dev.larder.tools.simulate;

import dev.larder.placement.Load;
import dev.larder.placement.Scaling;
import dev.larder.tools.simulate.Outcome.Round;
import dev.larder.tools.simulate.Scenario.Event;
import dev.larder.tools.simulate.Scenario.Pace;
import java.util.ArrayList;
import java.util.function.IntSupplier;
import java.util.stream.IntStream;

/** Runs a scenario under one scheme, an interval at a time: events, then reads, then the scheme's decisions. */
public final class Simulation {
    private final Scenario scenario;
    private final Pace pace;
    private final Cluster cluster;
    private final IntSupplier reads;
    private final Observer observer = new Observer();
    private final Scaling scaling = new Scaling();
    private Load load = Load.NONE;
    private int copyTurn;

    private Simulation(Scenario scenario, Scheme scheme) {
        this.scenario = scenario;
        pace = scenario.pace();
        cluster = new Cluster(scenario, scheme);
        reads = scenario.workload().reads().get();
    }

    public static Outcome run(Scenario scenario, Scheme scheme) {
        return new Simulation(scenario, scheme).run(scheme);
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
        long count = Math.max(1, Math.round(rate * pace.intervalSeconds() / pace.thinning()));
        long[] served = new long[cluster.size()];
        long hits = 0;
        for (long i = 0; i < count; i++) {
            int key = reads.getAsInt();
            int owner = cluster.owner(key);
            int node = owner;
            if (observer.isCopied(key)) {
                copyTurn = (copyTurn + 1) % cluster.size();
                node = copyTurn;
            }
            boolean hit = cluster.node(node).readOrFill(key)
                    || (node != owner && cluster.node(owner).readOrFill(key));
            served[node]++;
            hits += hit ? 1 : 0;
            observer.see(key, hit);
        }
        observer.endInterval(rate);
        return summary(round, rate, served, count, (double) hits / (double) count);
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
                : scaling.observe(limits, nowMillis, cluster.size(), pace.rateIn(round))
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
