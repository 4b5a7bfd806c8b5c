package dev.larder.simulation;

import dev.larder.router.cluster.Cluster;
import dev.larder.router.map.ClusterMap;
import dev.larder.simulation.checks.Operation;
import dev.larder.simulation.cluster.Host;
import dev.larder.simulation.cluster.NeighbourCluster;
import dev.larder.simulation.cluster.NodeHost;
import dev.larder.simulation.cluster.RouterHost;
import dev.larder.simulation.cluster.SimulatedCluster;
import dev.larder.simulation.world.EtcdModel;
import dev.larder.simulation.world.Network;
import dev.larder.simulation.world.SimulatedProcess;
import dev.larder.simulation.world.World;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;

/** Makes faults happen, and ends them. */
final class Faults {
    private final SimulatedCluster cluster;
    private final World world;
    private final Network network;
    private EtcdModel.Backup backup;
    private Map<String, ClusterMap> oldFolder;

    Faults(SimulatedCluster cluster) {
        this.cluster = cluster;
        world = cluster.world;
        network = world.network;
        backUp();
    }

    void backUp() {
        backup = cluster.etcd.save();
        oldFolder = new TreeMap<>(cluster.routers.getFirst().savedMaps);
    }

    /** Returns what ends the fault. */
    Runnable begin(Fault fault) {
        RouterHost router = world.chance(0.5) ? leader() : world.pick(cluster.routers);
        NodeHost node = world.pick(cluster.nodes);
        String other = world.chance(0.85) ? node.name : world.pick(cluster.routers).name;
        world.note("%s begins; its choices are %s, %s and %s".formatted(fault, router, node, other));
        return switch (fault) {
            case KILL_NODE -> kill(node);
            case STOP_NODE, WARM_RESTART -> stop(node, fault == Fault.WARM_RESTART);
            case CUT_NODES -> cut(node.name, world.pick(cluster.nodes).name);
            case CHANGE_BACKUPS -> changeBackups(world.random.nextInt(3));
            case KILL_ROUTER -> kill(router);
            case FREEZE_NODE -> freeze(node);
            case FREEZE_ROUTER -> freeze(router);
            case LOSE_HOSTS ->
                world.chance(0.5)
                        ? all(freeze(router), freeze(node))
                        : all(split(List.of(router.name, node.name)), kill(router), kill(node));
            case CUT -> cut(router.name, other);
            case ONE_WAY_CUT ->
                world.chance(0.5)
                        ? network.cut(router.name, apart(router, other))
                        : network.cut(apart(router, other), router.name);
            case PARTITION -> split(pickSide());
            case LONG_CUT -> world.chance(0.5) ? cut(router.name, node.name) : split(List.of(router.name, node.name));
            case STRAGGLER -> straggle(router, node);
            case BLINK -> blink(router, node);
            case FORGET_OUTAGE -> forgetOutage(node);
            case SLOW_FLUSH -> flushSlowly(router, node);
            case RESET_ALL -> resetAll(router);
            case HOLD -> hold(router, node);
            case DELAY ->
                network.delay(
                        router.name,
                        apart(router, world.chance(0.85) ? other : EtcdModel.HOST),
                        world.random.nextLong(50, 3000));
            case RESET -> reset(router.name, apart(router, other));
            case STOP_ETCD -> cluster.etcd.stop();
            case CUT_ETCD -> cut(router.name, EtcdModel.HOST);
            case RESTORE_MAP -> replaceMap(backup, oldFolder);
            case LOSE_MAP -> replaceMap(new EtcdModel.Backup(), Map.of());
            case FLUSH -> flush(router);
            case ADD -> once(router, () -> router.cluster().add(cluster.newNode(node.address.rack()).address));
            case DRAIN -> once(router, () -> router.cluster().drain(node.name));
            case CANCEL -> cancel(router, node);
            case ADD_FOREIGN -> addForeign(router, node.address.rack());
            case ADD_TWIN -> once(router, () -> router.cluster().add(cluster.twinOf(node)));
        };
    }

    private RouterHost leader() {
        return cluster.routers.stream()
                .filter(router -> router.cluster().leads())
                .findFirst()
                .orElse(cluster.routers.getFirst());
    }

    /** A host always reaches itself. */
    private String apart(RouterHost router, String other) {
        return other.equals(router.name) ? cluster.nodes.getFirst().name : other;
    }

    List<String> pickSide() {
        return cluster.hosts().stream().filter(_ -> world.chance(0.5)).toList();
    }

    static Runnable kill(Host host) {
        host.process().kill();
        return host::start;
    }

    /** The node starts again when it has stopped and the fault has ended. */
    static Runnable stop(NodeHost node, boolean warm) {
        var stopped = new CompletableFuture<Void>();
        node.stop(warm, () -> stopped.complete(null));
        return () -> stopped.thenRun(node::start);
    }

    private Runnable changeBackups(int count) {
        cluster.routers.forEach(router -> router.backups = count);
        return () -> {};
    }

    static Runnable freeze(Host host) {
        SimulatedProcess process = host.process();
        process.freeze();
        return process::thaw;
    }

    private Runnable cut(String one, String other) {
        return one.equals(other) ? () -> {} : all(network.cut(one, other), network.cut(other, one));
    }

    Runnable split(List<String> side) {
        world.note("cutting off " + side);
        return all(cluster.hosts().stream()
                .filter(host -> !side.contains(host))
                .flatMap(host -> side.stream().map(own -> cut(own, host)))
                .toArray(Runnable[]::new));
    }

    /** The path is slow first, so that there are bytes under way which arrive after the reset. */
    private Runnable reset(String from, String to) {
        Runnable endDelay = network.delay(from, to, world.random.nextLong(400));
        world.after(world.random.nextLong(300), () -> {
            endDelay.run();
            network.reset(from, to);
        });
        return () -> {};
    }

    /** The delay begins shortly before the router's permit runs out, so that its last writes arrive after that. */
    private Runnable straggle(RouterHost router, NodeHost node) {
        Runnable heal = all(cluster.hosts().stream()
                .filter(host -> !host.equals(node.name))
                .map(host -> cut(router.name, host))
                .toArray(Runnable[]::new));
        world.after(
                world.random.nextLong(1000, 2000),
                () -> world.after(3000, network.delay(router.name, node.name, world.random.nextLong(500, 2000))));
        if (cluster.topology.isAdaptive() && world.chance(0.5)) {
            RouterHost operator = world.pick(cluster.routers);
            once(operator, () -> operator.cluster().add(cluster.newNode(node.address.rack()).address));
        }
        return heal;
    }

    private Runnable hold(RouterHost router, NodeHost member) {
        boolean adds = cluster.topology.isAdaptive() && world.chance(0.5);
        NodeHost node = adds ? cluster.newNode(member.address.rack()) : member;
        if (adds) {
            once(router, () -> router.cluster().add(node.address));
        }
        Host from = cluster.topology.memcached() || world.chance(0.5) ? router : world.pick(cluster.nodes);
        long millis = world.random.nextLong(300, 6000);
        world.after(world.random.nextLong(600), () -> network.hold(from.name, node.name, millis));
        return () -> {};
    }

    private Runnable resetAll(RouterHost router) {
        for (int round = 0; round < 3; round++) {
            world.after(500L * round, () -> cluster.nodes.forEach(node -> reset(router.name, node.name)));
        }
        return () -> {};
    }

    private Runnable blink(RouterHost router, NodeHost node) {
        long lateMillis = world.random.nextLong(50, 400);
        Runnable endDelays = all(cluster.nodes.stream()
                .filter(other -> other != node)
                .map(other -> network.delay(router.name, other.name, lateMillis))
                .toArray(Runnable[]::new));
        world.after(world.random.nextLong(3 * lateMillis), () -> kill(node).run());
        return endDelays;
    }

    private Runnable forgetOutage(NodeHost node) {
        backUp();
        EtcdModel.Backup data = backup;
        Map<String, ClusterMap> folder = oldFolder;
        Runnable heal = world.chance(0.5) ? freeze(node) : split(List.of(node.name));
        return () -> {
            heal.run();
            world.after(
                    world.random.nextLong(500),
                    world.chance(0.6) ? replaceMap(data, folder) : replaceMap(new EtcdModel.Backup(), Map.of()));
        };
    }

    private Runnable flush(RouterHost router) {
        boolean hasPrefixes = !cluster.topology.memcached() || cluster.topology.racks() == 0;
        String prefix = hasPrefixes && world.chance(0.5) ? world.pick(List.of("k", "key1", "c", "h", "still1")) : "";
        return once(router, () -> cluster.newClient(router).ask(Operation.Verb.FLUSH, prefix));
    }

    private Runnable flushSlowly(RouterHost router, NodeHost node) {
        world.after(world.random.nextLong(600), () -> flush(world.pick(cluster.routers)));
        return network.delay(router.name, node.name, world.random.nextLong(20, 300));
    }

    /**
     * Routers may run on through it, or be restarted with it. The promises assume that some record of the cluster survives. So routers are restarted only while the nodes in use bear their claims, and they start when one of those runs.
     */
    private Runnable replaceMap(EtcdModel.Backup data, Map<String, ClusterMap> folder) {
        List<NodeHost> witnesses = cluster.nodesInUse();
        boolean restarts = cluster.routers.size() == 1 || !world.chance(0.5);
        if (restarts && !witnesses.stream().allMatch(node -> node.process().isDead() || node.hasClaim())) {
            return () -> {};
        }
        Runnable startEtcd = cluster.etcd.stop();
        cluster.etcd.restore(data);
        cluster.forgetMaps();
        if (!restarts) {
            return startEtcd;
        }
        Runnable startRouters = all(cluster.routers.stream().map(Faults::kill).toArray(Runnable[]::new));
        cluster.routers.getFirst().savedMaps.clear();
        cluster.routers.getFirst().savedMaps.putAll(folder);
        return all(startEtcd, () -> whenOneRuns(witnesses, startRouters));
    }

    private void whenOneRuns(List<NodeHost> nodes, Runnable then) {
        if (nodes.isEmpty() || nodes.stream().anyMatch(node -> node.process().isRunning())) {
            then.run();
        } else {
            world.after(50, () -> whenOneRuns(nodes, then));
        }
    }

    private Runnable cancel(RouterHost router, NodeHost member) {
        NodeHost node = world.chance(0.5) ? member : cluster.newNode(member.address.rack());
        once(
                router,
                node == member
                        ? () -> router.cluster().drain(node.name)
                        : () -> router.cluster().add(node.address));
        world.after(
                world.random.nextLong(800),
                () -> once(router, () -> router.cluster().cancel(node.name)));
        return () -> {};
    }

    private Runnable addForeign(RouterHost router, String rack) {
        if (cluster.neighbour == null) {
            NeighbourCluster neighbour = cluster.startNeighbour();
            world.after(500, () -> once(router, () -> router.cluster().add(neighbour.addressIn(rack))));
        }
        return () -> {};
    }

    /** An operator's request may be refused, or get no answer. */
    private Runnable once(RouterHost router, Runnable request) {
        try {
            if (router.isListening() && router.process().isRunning()) {
                request.run();
            }
        } catch (Cluster.Refusal refusal) {
            world.note("refused: " + refusal.getMessage());
        }
        return () -> {};
    }

    static Runnable all(Runnable... ends) {
        return () -> Stream.of(ends).forEach(Runnable::run);
    }
}
