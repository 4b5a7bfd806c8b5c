package dev.larder.simulation;

import dev.larder.router.map.ClusterMap;
import dev.larder.simulation.checks.Operation;
import dev.larder.simulation.checks.Violation;
import dev.larder.simulation.cluster.Client;
import dev.larder.simulation.cluster.NodeHost;
import dev.larder.simulation.cluster.SimulatedCluster;
import dev.larder.simulation.cluster.Workload;
import dev.larder.simulation.world.World;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Promise 9: takes nodes from a cluster that has backups, and never the last copy of a key. So no key may be lost. A node that is stopped as planned must cost no request either.
 */
record NodeLosses(SimulatedCluster cluster, Workload load, Faults faults, Set<String> reached) {
    static final String LOSS = "loss of a node with backups";
    static final String SECOND_LOSS = "second loss during the rebuild";
    static final String STRANDED = "failed writes on some of their copies";
    static final String ROLL = "rolling restart with backups";

    /** The second loss has taken the last copy of some keys. The other promises still hold. */
    static final String BEYOND = "more losses than backups";

    private static final long SETTLE_MILLIS = 90_000;

    /** The longest that requests may fail after a node is killed. */
    private static final long FAILOVER_MILLIS = 750;

    void run() {
        World world = cluster.world;
        for (int round = world.random.nextInt(1, 3); round > 0; round--) {
            if (!world.runUntil(SETTLE_MILLIS, cluster::isSettled)) {
                throw new Violation("did not settle", cluster.describe());
            }
            if (world.chance(0.4)) {
                faults.begin(world.chance(0.5) || cluster.map().members().size() < 4 ? Fault.ADD : Fault.DRAIN);
            }
            world.runFor(world.random.nextLong(1500));
            load.rush();
            world.runFor(world.random.nextLong(60));
            if (world.chance(0.3)) {
                roll();
            } else {
                lose();
            }
        }
    }

    private NodeHost pickMember() {
        return cluster.world.pick(cluster.nodes.stream()
                .filter(node -> cluster.map().indexOf(node.name) >= 0)
                .toList());
    }

    private void roll() {
        long startNanos = cluster.world.nowNanos();
        NodeHost node = pickMember();
        cluster.world.note("stopping " + node);
        Runnable start = Faults.stop(node, cluster.world.chance(0.3));
        cluster.world.runUntil(SETTLE_MILLIS, node.process()::isDead);
        cluster.world.runFor(cluster.world.random.nextLong(2000));
        start.run();
        requireNoError(startNanos, "a planned stop failed a request");
        reached.add(ROLL);
    }

    private void lose() {
        World world = cluster.world;
        NodeHost first = pickMember();
        boolean kills = world.chance(0.6);
        NodeHost second = pickMember();
        boolean strands = cluster.topology.backups() > 1 && second != first && world.chance(0.8);
        Runnable heal = strands ? strandWrites(first, second) : () -> {};
        long startNanos = world.nowNanos();
        Runnable end = take(first, kills, List.of());
        heal.run();
        if (kills && world.chance(0.3)) {
            // It is back, empty, before anybody has been refused a connection.
            first.start();
        }
        world.runFor(world.random.nextLong(world.pick(List.of(100L, 2000L, 6000L))));
        if (kills) {
            requireNoError(startNanos + FAILOVER_MILLIS * World.MILLI, "a failover took too long");
        }
        if (strands) {
            askStranded(Operation.Verb.GET, 50);
        }
        if (second != first && (strands || world.chance(0.4))) {
            reached.add(SECOND_LOSS);
            end = Faults.all(end, take(second, world.chance(0.6), List.of(first)));
            world.runFor(world.random.nextLong(5000));
        }
        end.run();
        world.runFor(1000);
        reached.add(LOSS);
    }

    /** Leaves writes on all their copies but one. Returns what mends the path to that. */
    private Runnable strandWrites(NodeHost owner, NodeHost copy) {
        askStranded(Operation.Verb.SET, 100);
        Runnable heal = cluster.world.network.cut(owner.name, copy.name);
        askStranded(Operation.Verb.SET, 30);
        reached.add(STRANDED);
        return () -> cluster.world.after(200, heal);
    }

    private void askStranded(Operation.Verb verb, long forMillis) {
        Client client = cluster.newClient(cluster.world.pick(cluster.routers));
        IntStream.range(0, 20).forEach(i -> client.ask(verb, "stranded" + i));
        cluster.world.runFor(forMillis);
    }

    private Runnable take(NodeHost node, boolean kills, List<NodeHost> gone) {
        ClusterMap map = cluster.map();
        List<Integer> lost = Stream.concat(gone.stream(), Stream.of(node))
                .map(each -> map.indexOf(each.name))
                .toList();
        if (!gone.isEmpty()
                && map.pieces().stream()
                        .anyMatch(piece -> lost.contains(piece.owner())
                                && piece.keeping(copy -> copy.isComplete() && !lost.contains(copy.node()))
                                        .isEmpty())) {
            reached.add(BEYOND);
        }
        cluster.world.note("losing " + node + (kills ? ", which is killed" : ""));
        return kills
                ? Faults.kill(node)
                : cluster.world.chance(0.5) ? Faults.freeze(node) : faults.split(List.of(node.name));
    }

    /** A node that is full may refuse a write. */
    private void requireNoError(long fromNanos, String kind) {
        for (Operation operation : cluster.history.operations()) {
            if (operation.outcome == Operation.Outcome.ERROR
                    && operation.startNanos >= fromNanos
                    && !reached.contains(BEYOND)
                    && !cluster.topology.evicts()) {
                throw new Violation(kind, operation);
            }
        }
    }
}
