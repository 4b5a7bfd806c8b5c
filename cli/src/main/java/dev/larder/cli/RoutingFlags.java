package dev.larder.cli;

import dev.larder.net.ClientTls;
import dev.larder.net.Login;
import dev.larder.net.StartupException;
import dev.larder.placement.Partition;
import dev.larder.routing.LinkSettings;
import dev.larder.routing.NodeAddress;
import dev.larder.routing.Pool;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The flags that say how a router places keys and treats its nodes. */
final class RoutingFlags {
    enum PartitionKind {
        EVEN,
        KETAMA
    }

    @Option(
            names = "--partition",
            paramLabel = "NAME",
            description = "even: equal shares. ketama: where twemproxy puts keys. (default: even)")
    PartitionKind partition = PartitionKind.EVEN;

    @Mixin
    final AdaptiveFlags adaptive = new AdaptiveFlags();

    @Mixin
    final KetamaFlags ketama = new KetamaFlags();

    @Option(names = "--timeout", paramLabel = "TIME", description = "How long to wait for a node (default: 2s).")
    Duration timeout = Duration.ofSeconds(2);

    @Option(names = "--fail-multi-get", description = "Answer reads of a node that is down with an error, not a miss.")
    boolean failMultiGet;

    @Option(
            names = "--state-dir",
            paramLabel = "DIR",
            description = "Folder for the router's state; the even and ketama partitions have none.")
    @Nullable
    Path stateDir;

    Pool pool(List<NodeAddress> nodes, @Nullable ClientTls tls, @Nullable Login login) {
        if (partition != PartitionKind.KETAMA && ketama.isCustomised()) {
            throw new StartupException("the --ketama- flags need --partition ketama");
        }
        var links = new LinkSettings(
                Quantities.within("--timeout, in ms,", timeout.toMillis(), 1, 3_600_000), !failMultiGet, tls, login);
        try {
            return Pool.of(nodes, partition == PartitionKind.KETAMA ? ketama::partition : Partition::even, links);
        } catch (IllegalArgumentException e) {
            throw new StartupException("--nodes: " + e.getMessage(), e);
        }
    }
}
