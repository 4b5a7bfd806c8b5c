package dev.larder.simulation;

import dev.larder.router.map.ClusterMap;
import dev.larder.routing.pool.View;
import dev.larder.routing.racks.request.Layout;
import dev.larder.simulation.checks.Operation;
import dev.larder.simulation.checks.Violation;
import dev.larder.simulation.cluster.Client;
import dev.larder.simulation.cluster.Host;
import dev.larder.simulation.cluster.NodeHost;
import dev.larder.simulation.cluster.RouterHost;
import dev.larder.simulation.cluster.SimulatedCluster;
import dev.larder.simulation.cluster.Topology;
import dev.larder.simulation.cluster.Workload;
import dev.larder.simulation.world.World;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** One seed: start a cluster, load it, break it, let it heal, and check all that its clients saw. */
final class Run {
    /** {@code failure} is null if every promise held. */
    record Outcome(
            long seed,
            Topology topology,
            Set<String> reached,
            long operations,
            long simulatedMillis,
            long digest,
            RuntimeException failure) {}

    private static final long START_MILLIS = 10_000;
    private static final long SETTLE_MILLIS = 90_000;
    private static final long ANSWER_MILLIS = 10_000;

    /** The time beyond {@code --down-after} in which the larger side of a cut must serve again. */
    private static final long RECOVERY_MILLIS = 3000;

    /** Every link has probed its node by then, and waited half the longest timeout. */
    private static final long SUSPECT_MILLIS = 1700;

    private static final long AT_ONCE_MILLIS = 150;

    private final World world;
    private final Set<String> reached = new TreeSet<>();
    private SimulatedCluster cluster;
    private Workload load;
    private boolean onlyPlanned = true;

    private Run(World world) {
        this.world = world;
    }

    static Outcome of(long seed, Consumer<String> trace) {
        var run = new Run(new World(seed, trace));
        Topology topology = Topology.pick(run.world);
        run.world.note(topology.toString());
        RuntimeException failure = null;
        long operations = 0;
        try (var cluster = new SimulatedCluster(run.world, topology, run::published)) {
            run.cluster = cluster;
            run.run();
            operations = cluster.history.operations().size();
        } catch (RuntimeException e) {
            failure = e;
        }
        return new Outcome(seed, topology, run.reached, operations, run.world.nowMillis(), run.world.digest(), failure);
    }

    /** All that a long run must have reached. */
    static Set<String> goals() {
        return Stream.of(
                        Fault.values(),
                        View.Phase.values(),
                        Layout.Scheme.values(),
                        Topology.Authority.values(),
                        new Object[] {
                            ClusterMap.Migration.Course.UNDOING,
                            "hot copies",
                            "Redis's commands",
                            "direct clients",
                            "clock drift",
                            "memcached nodes",
                            "Larder nodes",
                            "serving through a cut",
                            "eviction with backups",
                            NodeLosses.LOSS,
                            NodeLosses.SECOND_LOSS,
                            NodeLosses.STRANDED,
                            NodeLosses.ROLL
                        })
                .flatMap(Stream::of)
                .map(Object::toString)
                .collect(Collectors.toCollection(TreeSet::new));
    }

    private void published(ClusterMap map) {
        if (load != null) {
            load.rush();
        }
        if (map.migration() != null) {
            reached.add(map.migration().phase().toString());
            reached.add(map.migration().course().toString());
        }
        if (map.hotKeys().stream().anyMatch(key -> key.stage() == ClusterMap.HotKey.Stage.READ)) {
            reached.add("hot copies");
        }
    }

    private void run() {
        Topology topology = cluster.topology;
        reached.addAll(List.of(
                topology.scheme().toString(),
                topology.authority().toString(),
                topology.memcached() ? "memcached nodes" : "Larder nodes",
                topology.drifts() ? "clock drift" : "true clocks"));
        require(world.runUntil(START_MILLIS, cluster::isSettled), "did not start");
        require(
                world.runUntil(START_MILLIS, () -> serves(cluster.routers.getFirst(), Workload.STILL_KEYS)),
                "did not start");
        load = new Workload(cluster);
        var faults = new Faults(cluster);
        if (topology.backups() > 0 && world.chance(0.5)) {
            new NodeLosses(cluster, load, faults, reached).run();
        } else if (topology.authority() == Topology.Authority.ETCD && world.chance(0.15)) {
            serveThroughCut(faults);
        } else {
            breakAtRandom(faults);
        }
        require(world.runUntil(SETTLE_MILLIS, cluster::isSettled), "did not settle");
        world.runFor(1000);
        load.stop();
        require(world.runUntil(ANSWER_MILLIS, load::isAnswered), "left a request unanswered");
        readEverything();
        cluster.checkLitter();
        if (cluster.neighbour != null) {
            cluster.neighbour.check();
        }
        for (RouterHost router : cluster.routers) {
            require(world.runUntil(ANSWER_MILLIS, () -> serves(router, newKeys())), "does not serve after the faults");
        }
        checkHistory();
    }

    private void checkHistory() {
        boolean evicted = cluster.nodes.stream().anyMatch(NodeHost::hasEvicted);
        if (evicted && cluster.topology.backups() > 0) {
            reached.add("eviction with backups");
        }
        if (cluster.direct != null && cluster.direct.directCommands > 0) {
            reached.add("direct clients");
        }
        boolean mayLose = reached.contains(NodeLosses.BEYOND) || !onlyPlanned;
        // A write that fails during a warm restart deletes its key.
        boolean restarted = reached.contains(Fault.WARM_RESTART.toString());
        cluster.history.check(
                key -> !mayLose && (!restarted || Workload.STILL_KEYS.contains(key)), cluster.topology.racks() > 0);
    }

    private void require(boolean holds, String kind) {
        if (!holds) {
            checkHistory();
            throw new Violation(
                    kind,
                    cluster.describe(),
                    cluster.history.operations().reversed().stream()
                            .filter(operation -> operation.outcome == Operation.Outcome.ERROR)
                            .findFirst()
                            .map(Object::toString)
                            .orElse("no errors"));
        }
    }

    /** Each seed draws from its own few kinds of fault, so that rare pairs of them meet often. */
    private void breakAtRandom(Faults faults) {
        boolean planned = world.chance(0.12);
        List<Fault> possible = Stream.of(Fault.values())
                .filter(fault -> fault.fits(cluster.topology) && (fault.isPlanned(cluster.topology) || !planned))
                .toList();
        List<Fault> kinds = Stream.generate(() -> world.pick(possible))
                .limit(world.random.nextInt(1, 5))
                .toList();
        long startMillis = cluster.topology.hotKey() ? 2500 : 300;
        long endMillis = 0;
        if (cluster.topology.isAdaptive() && world.chance(0.4)) {
            schedule(faults, world.chance(0.5) ? Fault.ADD : Fault.DRAIN, startMillis, 0);
        }
        world.after(world.random.nextLong(2000), faults::backUp);
        for (int i = world.random.nextInt(2, 7); i > 0; i--) {
            Fault fault = world.pick(kinds);
            long lengthMillis = fault.leastMillis(cluster.topology)
                    + world.random.nextLong(50, world.pick(List.of(600L, 3000L, 9000L)));
            startMillis += world.random.nextLong(world.pick(List.of(300L, 1000L, 4000L)));
            schedule(faults, fault, startMillis, lengthMillis);
            endMillis = Math.max(endMillis, startMillis + lengthMillis);
        }
        world.runFor(endMillis + 1000);
    }

    private void schedule(Faults faults, Fault fault, long inMillis, long lengthMillis) {
        onlyPlanned &= fault.isPlanned(cluster.topology);
        world.after(inMillis, () -> {
            reached.add(fault.toString());
            load.rush();
            Runnable end = faults.begin(fault);
            world.after(lengthMillis, () -> {
                load.rush();
                world.note(fault + " ends");
                end.run();
            });
        });
    }

    /** Cuts off, or stops, all but etcd, one router or more, and most nodes. Those must serve every key again in time. */
    private void serveThroughCut(Faults faults) {
        onlyPlanned = false;
        world.runFor(world.random.nextLong(500, 1500));
        RouterHost survivor = world.pick(cluster.routers);
        List<Host> lost = Stream.<Host>concat(
                        cluster.routers.stream().filter(router -> router != survivor && world.chance(0.6)),
                        Stream.generate(() -> world.pick(cluster.nodes))
                                .limit((cluster.nodes.size() - 1) / 2)
                                .distinct())
                .toList();
        world.note("losing " + lost + ", while " + survivor + " must serve");
        Runnable heal = world.chance(0.7)
                ? faults.split(lost.stream().map(host -> host.name).toList())
                : Faults.all(lost.stream()
                        .map(world.chance(0.5) ? Faults::kill : Faults::freeze)
                        .toArray(Runnable[]::new));
        long cutAtMillis = world.nowMillis();
        world.runFor(SUSPECT_MILLIS);
        Client reader = cluster.newClient(survivor);
        Workload.STILL_KEYS.forEach(key -> reader.ask(Operation.Verb.GET, key));
        require(world.runUntil(AT_ONCE_MILLIS, () -> reader.unanswered() == 0), "a suspect node holds up a client");

        world.runFor(cutAtMillis + cluster.topology.downAfterMillis() + RECOVERY_MILLIS - world.nowMillis());
        require(serves(survivor, newKeys()) || losesEveryReplica(lost), "the larger side of a cut does not serve");
        reached.add("serving through a cut");
        heal.run();
    }

    /** A key whose racks are all lost has nowhere to go. */
    private boolean losesEveryReplica(List<Host> lost) {
        return cluster.topology.scheme() == Layout.Scheme.REPLICATED
                && cluster.topology.racks()
                                - cluster.nodes.stream()
                                        .filter(node -> !lost.contains(node))
                                        .map(node -> node.address.rack())
                                        .distinct()
                                        .count()
                        >= cluster.topology.replicas();
    }

    private List<String> newKeys() {
        return IntStream.range(0, 12)
                .mapToObj(i -> "probe" + world.nowMillis() + ":" + i)
                .toList();
    }

    /** Whether the router stores all these keys, and then finds them. */
    private boolean serves(RouterHost router, List<String> keys) {
        return Stream.of(Operation.Verb.SET, Operation.Verb.GET)
                .allMatch(verb -> ask(cluster.newClient(router), verb, keys).stream()
                        .allMatch(operation -> operation.outcome == Operation.Outcome.OK));
    }

    private void readEverything() {
        List<String> keys = cluster.history.operations().stream()
                .map(operation -> operation.key)
                .filter(key -> !key.isEmpty())
                .distinct()
                .toList();
        Map<Boolean, List<String>> byKind =
                keys.stream().collect(Collectors.partitioningBy(key -> key.startsWith(Workload.HASHES)));
        for (RouterHost router : cluster.routers) {
            ask(cluster.newClient(router), Operation.Verb.GET, byKind.get(false));
            if (!byKind.get(true).isEmpty()) {
                reached.add("Redis's commands");
                ask(cluster.newRespClient(router), Operation.Verb.GET, byKind.get(true));
            }
        }
    }

    private List<Operation> ask(Client client, Operation.Verb verb, List<String> keys) {
        List<Operation> asked = keys.stream().map(key -> client.ask(verb, key)).toList();
        require(world.runUntil(ANSWER_MILLIS, () -> client.unanswered() == 0), "left a request unanswered");
        return asked;
    }
}
