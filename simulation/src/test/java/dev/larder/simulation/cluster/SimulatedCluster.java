package dev.larder.simulation.cluster;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.larder.net.runtime.Loop;
import dev.larder.placement.Backups;
import dev.larder.router.map.ClusterMap;
import dev.larder.routing.NodeAddress;
import dev.larder.routing.racks.request.Layout;
import dev.larder.simulation.checks.History;
import dev.larder.simulation.checks.OneOwner;
import dev.larder.simulation.checks.Operation;
import dev.larder.simulation.checks.Violation;
import dev.larder.simulation.world.EtcdModel;
import dev.larder.simulation.world.SimulatedProcess;
import dev.larder.simulation.world.World;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The nodes, routers and etcd of one run. */
public final class SimulatedCluster implements AutoCloseable {
    private static final long INVARIANT_MILLIS = 50;

    public final World world;
    public final Topology topology;
    public final EtcdModel etcd;
    public final History history;
    public final List<NodeHost> nodes = new ArrayList<>();
    public final List<RouterHost> routers = new ArrayList<>();

    /** Null unless some clients go straight to the nodes. */
    public final DirectHost direct;

    /** Null until a fault needs it. */
    public NeighbourCluster neighbour;

    /** The map of each pool that was published last. */
    private final Map<String, ClusterMap> maps = new TreeMap<>();

    /** The same, but kept when the maps are replaced. */
    private final Map<String, ClusterMap> latestMaps = new TreeMap<>();

    private final Loop clientLoop;
    private int twins;

    public SimulatedCluster(World world, Topology topology, Consumer<ClusterMap> onPublished) {
        this.world = world;
        this.topology = topology;
        world.network.setJitter(topology.jitterMicros());
        history = new History(!topology.memcached(), topology.scheme() == Layout.Scheme.REPLICATED);
        etcd = new EtcdModel(world);
        clientLoop = new SimulatedProcess(world, "clients", 0).newLoop();
        for (int i = 0; i < topology.nodes(); i++) {
            newNode(rack(i));
        }
        if (topology.scheme() == Layout.Scheme.DIRECTORY && world.chance(0.4)) {
            newNode("");
        }
        List<NodeAddress> seeds = nodes.stream().map(node -> node.address).collect(Collectors.toList());
        if (topology.isAdaptive() && world.chance(0.05)) {
            seeds.add(twinOf(nodes.getFirst()));
        }
        var settings = new Layout.Settings(topology.scheme(), topology.replicas(), true, true);
        for (int i = 0; i < topology.routers(); i++) {
            var router = new RouterHost(
                    world, topology, "r" + i, Layout.of(settings, seeds, List.of(), rack(i)), etcd, (pool, map) -> {
                        maps.put(pool, map);
                        latestMaps.put(pool, map);
                        onPublished.accept(map);
                    });
            routers.add(router);
            world.after(world.random.nextLong(300), router::start);
        }
        boolean hasDirect =
                topology.isAdaptive() && topology.racks() == 0 && !topology.memcached() && world.chance(0.5);
        direct = hasDirect ? new DirectHost(world, topology, "d", routers) : null;
        if (hasDirect) {
            direct.start();
        }
        world.runFor(300);
        checkInvariants();
    }

    public String rack(int index) {
        return topology.racks() == 0 ? "" : "k" + index % topology.racks();
    }

    public NodeHost newNode(String rack) {
        var node = new NodeHost(world, topology, "n" + nodes.size(), rack, history);
        nodes.add(node);
        node.start();
        return node;
    }

    public NeighbourCluster startNeighbour() {
        neighbour = new NeighbourCluster(this, clientLoop);
        return neighbour;
    }

    /** Gives a node a second name. */
    public NodeAddress twinOf(NodeHost node) {
        String name = "twin" + twins++;
        world.network.alias(name, node.name);
        return new NodeAddress(name, name, Host.PORT, node.address.rack());
    }

    public Client newClient(Host router) {
        return new Client(world, clientLoop, router, history, false);
    }

    public Client newRespClient(RouterHost router) {
        return new Client(world, clientLoop, router, history, true);
    }

    /** The names of all hosts but the clients'. */
    public List<String> hosts() {
        return Stream.concat(
                        Stream.concat(nodes.stream(), routers.stream()).map(host -> host.name),
                        direct == null ? Stream.of(EtcdModel.HOST) : Stream.of(EtcdModel.HOST, direct.name))
                .toList();
    }

    /** Whether every router serves, reports no problem, and has only active nodes and no move. */
    public boolean isSettled() {
        return maps.values().stream().allMatch(SimulatedCluster::isAtRest)
                && routers.stream()
                        .allMatch(router -> router.isHealthy()
                                && router.problem() == null
                                && router.cluster().nodes().stream()
                                        .allMatch(node -> node.state().equals("active"))
                                && router.loops.values().stream()
                                        .allMatch(pool -> !pool.getLast()
                                                        .nodes()
                                                        .isEmpty()
                                                && pool.getLast().current().view.moving() == null));
    }

    private static boolean isAtRest(ClusterMap map) {
        int possible = Math.min(map.backups().wanted(), map.members().size() - 1);
        return map.backups().spans().stream()
                        .allMatch(span -> span.copies().size() == possible
                                && span.copies().stream().allMatch(Backups.Copy::isComplete))
                && !map.movesDirectly();
    }

    /** The nodes that the latest maps use. */
    public List<NodeHost> nodesInUse() {
        return nodes.stream()
                .filter(node -> latestMaps.values().stream()
                        .flatMap(map -> map.members().stream())
                        .anyMatch(member -> member.isInUse() && member.name().equals(node.name)))
                .toList();
    }

    /** The maps have been lost, or restored from a copy. */
    public void forgetMaps() {
        maps.clear();
    }

    /** The map of a scheme that has one pool. */
    public ClusterMap map() {
        return maps.values().iterator().next();
    }

    public String describe() {
        return routers.stream()
                .map(router -> "%s: healthy %s, %s, %s"
                        .formatted(
                                router,
                                router.isHealthy(),
                                router.cluster().nodes().stream()
                                        .map(node -> node.node().address().name() + "=" + node.state())
                                        .toList(),
                                router.problem()))
                .collect(Collectors.joining("\n    "));
    }

    /** A node that the map calls clean holds no key of another's, which would come back to life with its arc. A write that fails may leave one on a memcached. */
    public void checkLitter() {
        if (topology.memcached()) {
            return;
        }
        List<String> keys = history.operations().stream()
                .map(operation -> operation.key)
                .filter(key -> !key.isEmpty() && !key.startsWith("probe"))
                .distinct()
                .toList();
        Map<String, ClusterMap> before = new TreeMap<>(maps);
        var reads = new ArrayList<Operation>();
        before.values().stream()
                .filter(map -> map.migration() == null)
                .forEach(map -> reads.addAll(readOthersKeys(map, keys)));
        world.runFor(100);
        for (Operation read : reads) {
            if (read.outcome == Operation.Outcome.OK && before.equals(maps)) {
                throw new Violation("a clean node holds a key that it does not own", read);
            }
        }
    }

    private List<Operation> readOthersKeys(ClusterMap map, List<String> keys) {

        var reads = new ArrayList<Operation>();
        for (NodeHost node : nodes) {
            int index = map.indexOf(node.name);
            if (index >= 0 && map.members().get(index).clean()) {
                var direct = new Client(world, clientLoop, node, new History(true, false), false);
                keys.stream()
                        .filter(key ->
                                !holds(map, index, map.hasher().position(key.getBytes(ISO_8859_1), key.length())))
                        .forEach(key -> reads.add(direct.ask(Operation.Verb.GET, key)));
            }
        }
        return reads;
    }

    private static boolean holds(ClusterMap map, int index, long position) {
        return map.ring().owner(position) == index
                || map.backups().at(position).stream().anyMatch(copy -> copy.node() == index);
    }

    private void checkInvariants() {
        for (String pool : routers.getFirst().loops.keySet()) {
            OneOwner.check(routers.stream()
                    .filter(router -> router.process().isRunning())
                    .map(router -> router.loops.get(pool).getLast())
                    .toList());
        }
        world.after(INVARIANT_MILLIS, this::checkInvariants);
    }

    @Override
    public void close() {
        nodes.forEach(NodeHost::close);
        if (neighbour != null) {
            neighbour.close();
        }
    }
}
