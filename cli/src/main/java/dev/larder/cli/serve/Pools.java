package dev.larder.cli.serve;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.larder.cli.options.UsageException;
import dev.larder.net.server.FrontSettings;
import dev.larder.net.server.Platform;
import dev.larder.router.cluster.Cluster;
import dev.larder.router.cluster.PoolCluster;
import dev.larder.router.cluster.RackCluster;
import dev.larder.router.control.AdaptiveCluster;
import dev.larder.router.control.AdaptiveSettings;
import dev.larder.router.control.context.Reach;
import dev.larder.router.control.context.Tuning;
import dev.larder.router.control.membership.NodeSource;
import dev.larder.router.control.membership.StandbyNodes;
import dev.larder.router.map.LocalMapStore;
import dev.larder.router.map.MapStore;
import dev.larder.router.map.Member;
import dev.larder.routing.NodeAddress;
import dev.larder.routing.racks.Racks;
import dev.larder.routing.racks.request.Layout;
import dev.larder.routing.remote.LinkSettings;
import java.net.InetSocketAddress;
import java.net.URLEncoder;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Makes a router's pools from its flags: one, or one for each rack. */
record Pools(
        RoutingFlags routing,
        EtcdFlags etcd,
        Layout layout,
        LinkSettings links,
        FrontSettings clients,
        FrontFlags front,
        Reach reach) {
    /** What adaptive pools share. */
    record Adaptation(Supplier<Tuning> tuning, @Nullable NodeSource source) {}

    /** Checks the flags. What it returns starts the pools, which are static without an adaptation. */
    Supplier<Cluster> prepare(@Nullable Adaptation adaptation) {
        if (adaptation == null && etcd.isOn()) {
            throw new UsageException(
                    "--etcd needs --partition adaptive; routers with a static partition agree without it");
        }
        Layout.Scheme scheme = layout.scheme();
        if (!scheme.usesRacks()) {
            return pool(
                    layout.racks().firstEntry().getValue(),
                    scheme == Layout.Scheme.SPREAD ? "" : scheme.toString(),
                    0,
                    adaptation)::get;
        }
        UsageException.require(!routing.hashTags, "--hash-tags needs --scheme spread or central");
        var racks = new LinkedHashMap<String, Supplier<PoolCluster>>();
        layout.racks().forEach((rack, nodes) -> {
            String folder = scheme + "/rack-" + URLEncoder.encode(rack, UTF_8);
            racks.put(rack, pool(nodes, folder, racks.size(), ofRack(rack, adaptation)));
        });
        Supplier<PoolCluster> directory = layout.directory().isEmpty()
                ? null
                : pool(layout.directory(), scheme + "/entries", racks.size(), ofRack("", adaptation));
        return () -> {
            var started = new LinkedHashMap<String, PoolCluster>();
            racks.forEach((rack, pool) -> started.put(rack, pool.get()));
            return new RackCluster(new Racks(layout, links), started, directory == null ? null : directory.get());
        };
    }

    private static @Nullable Adaptation ofRack(String rack, @Nullable Adaptation all) {
        return all != null && all.source() instanceof StandbyNodes standby
                ? new Adaptation(
                        all.tuning(),
                        new StandbyNodes(standby.nodes().stream()
                                .filter(node -> node.rack().equals(rack))
                                .toList()))
                : all;
    }

    /** {@code folder} is where its map is kept, under the state folder or etcd's prefix. */
    private Supplier<PoolCluster> pool(
            List<NodeAddress> nodes, String folder, int index, @Nullable Adaptation adaptation) {
        if (adaptation == null) {
            PoolCluster fixed = routing.staticCluster(nodes, links);
            return () -> fixed;
        }
        Path stateDir = routing.stateDir == null ? null : routing.stateDir.resolve(folder);
        boolean hasMap = stateDir != null && LocalMapStore.hasMap(stateDir);
        if (!nodes.isEmpty() || !(etcd.isOn() || hasMap || routing.adaptive.discover != null)) {
            RoutingFlags.checkNodes("--nodes", nodes);
        }
        Member.Origin origin = Member.Origin.OPERATOR;
        if (!etcd.isOn()) {
            return () -> new AdaptiveCluster(
                    routing.alone(
                            nodes,
                            origin,
                            links,
                            LocalMapStore.open(stateDir, true),
                            adaptation.tuning(),
                            adaptation.source(),
                            reach),
                    clients,
                    Platform.SYSTEM);
        }
        MapStore store = etcd.store(folder, clients.clock());
        InetSocketAddress peers = etcd.peerAddress(new Listeners(front).firstHost(), index);
        var shared = new AdaptiveSettings(
                nodes,
                origin,
                links,
                store,
                adaptation.tuning(),
                adaptation.source(),
                peers,
                etcd.advertisedHost(peers),
                reach,
                routing.hashTags);
        return () -> new AdaptiveCluster(shared, clients, Platform.SYSTEM);
    }
}
