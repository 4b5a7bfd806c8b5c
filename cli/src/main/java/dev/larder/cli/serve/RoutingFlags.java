package dev.larder.cli.serve;

import dev.larder.cli.options.HelpGroup;
import dev.larder.cli.options.Quantities;
import dev.larder.cli.options.Topic;
import dev.larder.cli.options.UsageException;
import dev.larder.net.security.ClientTls;
import dev.larder.net.security.Login;
import dev.larder.placement.Partition;
import dev.larder.router.cluster.PoolCluster;
import dev.larder.router.cluster.StaticCluster;
import dev.larder.router.control.AdaptiveSettings;
import dev.larder.router.control.context.Reach;
import dev.larder.router.control.context.Tuning;
import dev.larder.router.control.membership.NodeSource;
import dev.larder.router.map.MapStore;
import dev.larder.router.map.Member;
import dev.larder.routing.NodeAddress;
import dev.larder.routing.pool.Pool;
import dev.larder.routing.remote.LinkSettings;
import dev.larder.routing.remote.Location;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The flags that say how a router places keys and treats its nodes. */
final class RoutingFlags {
    enum PartitionKind {
        ADAPTIVE,
        EVEN,
        KETAMA
    }

    @HelpGroup(Topic.BALANCING)
    @Option(
            names = "--partition",
            paramLabel = "NAME",
            description =
                    "adaptive: balances, heals and resizes. even: fixed equal shares. ketama: where twemproxy puts keys. (default: adaptive)")
    PartitionKind partition = PartitionKind.ADAPTIVE;

    @Mixin
    final AdaptiveFlags adaptive = new AdaptiveFlags();

    @Mixin
    final KetamaFlags ketama = new KetamaFlags();

    @Mixin
    final RequestLogFlags requestLog = new RequestLogFlags();

    @HelpGroup(Topic.FAILURES)
    @Option(names = "--timeout", paramLabel = "TIME", description = "How long to wait for a node (default: 2s).")
    Duration timeout = Duration.ofSeconds(2);

    @HelpGroup(Topic.FAILURES)
    @Option(names = "--fail-multi-get", description = "Answer reads of a node that is down with an error, not a miss.")
    boolean failMultiGet;

    @HelpGroup(Topic.PROCESS)
    @Option(
            names = "--no-coalescing",
            description = "Never pause to gather requests: up to 0.1 ms less latency under load, for more CPU.")
    boolean noCoalescing;

    @HelpGroup(Topic.BALANCING)
    @Option(
            names = "--hash-tags",
            description =
                    "Place keys with the same {tag} on one node, as a new adaptive map does anyway. Turning it on for a saved map flushes the nodes.")
    boolean hashTags;

    @Option(
            names = "--state-dir",
            paramLabel = "DIR",
            description = "Where an adaptive router without etcd keeps its map (default: in memory only).")
    @Nullable
    Path stateDir;

    @HelpGroup(Topic.SECURITY)
    @Option(
            names = "--admin-token-file",
            paramLabel = "FILE",
            description = "The token that changes over HTTP must carry. Without it only loopback may make them.")
    @Nullable
    Path adminTokenFile;

    boolean isAdaptive() {
        return partition == PartitionKind.ADAPTIVE;
    }

    @Nullable
    String adminToken() {
        return adminTokenFile == null ? null : Login.readToken(adminTokenFile);
    }

    /** Also checks that the flags fit the partition. */
    LinkSettings links(@Nullable ClientTls tls, @Nullable Login login, Location site) {
        requestLog.check();
        if (partition != PartitionKind.KETAMA && ketama.isCustomised()) {
            throw new UsageException("the --ketama- flags need --partition ketama");
        }
        if (!isAdaptive() && (adaptive.scaling.autoscale || adaptive.discover != null)) {
            throw new UsageException("--autoscale and --discover need --partition adaptive");
        }
        UsageException.require(
                isAdaptive() || adaptive.backups == 0,
                "--backups needs --partition adaptive, whose map says which node takes over");
        return new LinkSettings(
                Quantities.within("--timeout, in ms,", timeout.toMillis(), 1, 3_600_000),
                !failMultiGet,
                tls,
                login,
                site);
    }

    PoolCluster staticCluster(List<NodeAddress> nodes, LinkSettings links) {
        checkNodes("--nodes", nodes);
        return new StaticCluster(Pool.of(
                nodes,
                names -> partition == PartitionKind.KETAMA
                        ? ketama.partition(names, hashTags)
                        : Partition.even(names, hashTags),
                links));
    }

    /** For a router that shares its map with no other. */
    AdaptiveSettings alone(
            List<NodeAddress> seeds,
            Member.Origin origin,
            LinkSettings links,
            MapStore store,
            Supplier<Tuning> tuning,
            @Nullable NodeSource source,
            Reach reach) {
        InetAddress loopback = InetAddress.getLoopbackAddress();
        return new AdaptiveSettings(
                seeds,
                origin,
                links,
                store,
                tuning,
                source,
                new InetSocketAddress(loopback, 0),
                loopback.getHostAddress(),
                reach,
                hashTags);
    }

    static void checkNodes(String flag, List<NodeAddress> nodes) {
        try {
            NodeAddress.checkPool(nodes);
        } catch (IllegalArgumentException e) {
            throw new UsageException(flag + ": " + e.getMessage(), e);
        }
    }
}
