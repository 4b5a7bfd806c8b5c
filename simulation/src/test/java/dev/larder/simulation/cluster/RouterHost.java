package dev.larder.simulation.cluster;

import dev.larder.net.server.Front;
import dev.larder.net.server.Protocols;
import dev.larder.placement.Partition;
import dev.larder.router.Router;
import dev.larder.router.cluster.Cluster;
import dev.larder.router.cluster.Deployment;
import dev.larder.router.cluster.PoolCluster;
import dev.larder.router.cluster.RackCluster;
import dev.larder.router.cluster.StaticCluster;
import dev.larder.router.control.AdaptiveCluster;
import dev.larder.router.control.AdaptiveSettings;
import dev.larder.router.control.context.Reach;
import dev.larder.router.control.context.Tuning;
import dev.larder.router.map.ClusterMap;
import dev.larder.router.map.EtcdMapStore;
import dev.larder.router.map.LocalMapStore;
import dev.larder.router.map.MapStore;
import dev.larder.router.map.Member;
import dev.larder.routing.NodeAddress;
import dev.larder.routing.log.RequestLog;
import dev.larder.routing.pool.MapFollower;
import dev.larder.routing.pool.Pool;
import dev.larder.routing.racks.Racks;
import dev.larder.routing.racks.WithIdleNodes;
import dev.larder.routing.racks.request.Layout;
import dev.larder.routing.remote.LinkSettings;
import dev.larder.routing.remote.Location;
import dev.larder.simulation.world.EtcdModel;
import dev.larder.simulation.world.SimulatedProcess;
import dev.larder.simulation.world.World;
import java.net.InetSocketAddress;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalDouble;
import java.util.TreeMap;
import java.util.function.BiConsumer;
import java.util.function.Supplier;
import java.util.stream.Collectors;

/** A real router, put together as {@code larder router} does it. */
public final class RouterHost extends Host {
    static final int RESP_PORT = 6379;

    private static final int MOVE_KEYS_PER_SECOND = 40;
    private static final long RESTART_WAIT_MILLIS = 12_000;

    /** What {@code --backups} says now. */
    public int backups;

    /** The event loops of each adaptive pool, by its name. */
    public final Map<String, List<MapFollower>> loops = new TreeMap<>();

    /** What the state folder holds of each pool, for a router without etcd. */
    public final Map<String, ClusterMap> savedMaps = new TreeMap<>();

    private final Layout layout;
    private final EtcdModel etcd;
    private final BiConsumer<String, ClusterMap> onPublished;
    private Deployment deployment;
    private Reach reach;
    private Router router;

    RouterHost(
            World world,
            Topology topology,
            String name,
            Layout layout,
            EtcdModel etcd,
            BiConsumer<String, ClusterMap> onPublished) {
        super(world, topology, name);
        this.layout = layout;
        backups = topology.backups();
        this.etcd = etcd;
        this.onPublished = onPublished;
    }

    public Cluster cluster() {
        return deployment.cluster();
    }

    public String problem() {
        return deployment.problem();
    }

    /** A router listens for clients only once it has started. */
    public boolean isListening() {
        return !process.isDead() && router.started().isDone();
    }

    /** What {@code /healthz} would say. */
    public boolean isHealthy() {
        return isListening() && deployment.serves();
    }

    @Override
    void run() {
        loops.clear();
        reach = new Reach(layout);
        var location = new Location(layout.ownRack(), layout.stamp());
        // A read that fails shows as an error, so that a miss always means that the key was not there.
        var links = new LinkSettings(topology.timeoutMillis(), false, null, null, location);
        deployment = new Deployment(
                newCluster(links),
                layout.scheme(),
                location,
                WithIdleNodes.pool(layout, links),
                new RequestLog(location));
        router = new Router(deployment, frontSettings(topology.threads()), process);
        SimulatedProcess own = process;
        Front front = router.front();
        router.started().thenRun(() -> {
            own.listen(front, new InetSocketAddress(PORT));
            own.listen(RESP_PORT, socket -> own.later(() -> front.accept(0, socket, Protocols.RESP)));
        });
    }

    private Cluster newCluster(LinkSettings links) {
        var pools = new LinkedHashMap<String, PoolCluster>();
        layout.racks().forEach((rack, nodes) -> pools.put(rack, newPool("rack-" + rack, nodes, links)));
        return layout.scheme().usesRacks()
                ? new RackCluster(
                        new Racks(layout, links),
                        pools,
                        layout.directory().isEmpty() ? null : newPool("entries", layout.directory(), links))
                : pools.firstEntry().getValue();
    }

    private PoolCluster newPool(String pool, List<NodeAddress> nodes, LinkSettings links) {
        if (!topology.isAdaptive()) {
            return new StaticCluster(Pool.of(nodes, Partition::even, links));
        }
        Supplier<Tuning> tuning = () -> new Tuning(
                false,
                OptionalDouble.empty(),
                0.3,
                topology.hotKey() ? 1000 : 60_000,
                topology.downAfterMillis(),
                MOVE_KEYS_PER_SECOND,
                1 << 24,
                backups,
                RESTART_WAIT_MILLIS,
                null,
                null);
        var settings = new AdaptiveSettings(
                nodes,
                Member.Origin.OPERATOR,
                links,
                new WatchedStore(newStore(pool), map -> published(pool, map)),
                tuning,
                null,
                new InetSocketAddress(0),
                name,
                reach,
                false);
        var cluster = new AdaptiveCluster(settings, frontSettings(topology.threads()), process);
        loops.put(pool, cluster.followers());
        return cluster;
    }

    private MapStore newStore(String pool) {
        if (topology.authority() == Topology.Authority.ETCD) {
            return new EtcdMapStore(etcd.gatewayFor(process), "/" + pool, process);
        }
        return LocalMapStore.inMemory(savedMaps.get(pool));
    }

    private void published(String pool, ClusterMap map) {
        savedMaps.put(pool, map);
        onPublished.accept(pool, map);
        if (world.traces()) {
            world.note("%s publishes %s of %.4s, epoch %d: %s %s"
                    .formatted(
                            name,
                            pool,
                            map.cluster(),
                            map.epoch(),
                            map.members().stream()
                                    .map(member -> member.name() + "=" + member.stateName()
                                            + (member.clean() ? "" : "?")
                                            + (map.isInRing(map.members().indexOf(member)) ? "" : "-")
                                            + map.backups()
                                                    .copies()
                                                    .filter(copy -> map.members()
                                                            .get(copy.node())
                                                            .equals(member))
                                                    .map(copy -> copy.isComplete() ? "*" : "+")
                                                    .distinct()
                                                    .sorted()
                                                    .collect(Collectors.joining()))
                                    .toList(),
                            map.migration() == null
                                    ? map.presence()
                                    : map.migration().phase() + " "
                                            + map.migration().course()));
        }
    }
}
