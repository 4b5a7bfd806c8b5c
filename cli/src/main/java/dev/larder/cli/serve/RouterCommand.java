package dev.larder.cli.serve;

import static java.util.Objects.requireNonNull;

import dev.larder.cli.options.HelpGroup;
import dev.larder.cli.options.Topic;
import dev.larder.cli.options.UsageException;
import dev.larder.net.StartupException;
import dev.larder.net.security.ClientTls;
import dev.larder.net.security.Login;
import dev.larder.net.server.FrontSettings;
import dev.larder.net.server.Platform;
import dev.larder.router.Router;
import dev.larder.router.cluster.Cluster;
import dev.larder.router.cluster.Deployment;
import dev.larder.router.control.context.Reach;
import dev.larder.router.control.context.Tuning;
import dev.larder.router.control.membership.CommandNodes;
import dev.larder.router.control.membership.NodeSource;
import dev.larder.router.control.membership.StandbyNodes;
import dev.larder.routing.NodeAddress;
import dev.larder.routing.log.RequestLog;
import dev.larder.routing.racks.WithIdleNodes;
import dev.larder.routing.racks.request.Layout;
import dev.larder.routing.remote.LinkSettings;
import dev.larder.routing.remote.Location;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "router",
        description = {
            "Runs a proxy for Larder or memcached nodes, in place of twemproxy or mcrouter.",
            "",
            "Examples:",
            "  larder router --nodes a=10.0.0.5:11211,b=10.0.0.6:11211 --http-port 8211",
            "  larder router --config nutcracker.yml --pool alpha",
            ""
        })
public final class RouterCommand extends ServingCommand {
    @Option(
            names = "--nodes",
            split = ",",
            paramLabel = "NODE",
            description = "The nodes, each as [name=]host:port[@rack]. A saved map wins over them.")
    List<NodeAddress> nodes = new ArrayList<>();

    @Option(
            names = "--pool",
            paramLabel = "NAME",
            description = "The pool to serve, if twemproxy's file in --config has several.")
    @HelpGroup(Topic.KETAMA)
    @Nullable
    String pool;

    @Mixin
    final RoutingFlags routing = new RoutingFlags();

    @Mixin
    final SchemeFlags racks = new SchemeFlags();

    @HelpGroup(Topic.SECURITY)
    @Option(
            names = "--node-auth-file",
            paramLabel = "FILE",
            description = "Log in to nodes with this file's first user:password line.")
    @Nullable
    Path nodeAuthFile;

    @HelpGroup(Topic.SECURITY)
    @Option(names = "--node-tls", description = "Speak TLS to nodes, and check their certificates and host names.")
    boolean nodeTls;

    @HelpGroup(Topic.SECURITY)
    @Option(
            names = "--node-ca",
            paramLabel = "FILE",
            description = "Who signs the nodes' certificates (default: the system's authorities).")
    @Nullable
    Path nodeAuthorities;

    @HelpGroup(Topic.SECURITY)
    @Option(names = "--node-cert", paramLabel = "FILE", description = "The certificate to show to nodes.")
    @Nullable
    Path nodeCertificate;

    @HelpGroup(Topic.SECURITY)
    @Option(names = "--node-key", paramLabel = "FILE", description = "Its key (default: in the same file).")
    @Nullable
    Path nodeKey;

    @HelpGroup(Topic.SECURITY)
    @Option(
            names = "--node-tls-name",
            paramLabel = "NAME",
            description = "The name in the nodes' certificates (default: each one's host).")
    @Nullable
    String nodeTlsName;

    @Mixin
    final EtcdFlags etcd = new EtcdFlags();

    @HelpGroup(Topic.AUTOSCALING)
    @Option(
            names = "--standby",
            split = ",",
            paramLabel = "NODE",
            description = "Running nodes that --autoscale may add.")
    List<NodeAddress> standby = new ArrayList<>();

    @HelpGroup(Topic.AUTOSCALING)
    @Option(
            names = "--start-command",
            paramLabel = "COMMAND",
            description = "What --autoscale runs, without a shell, to start a node. Its last line is the node.")
    String startCommand = "";

    @HelpGroup(Topic.AUTOSCALING)
    @Option(
            names = "--stop-command",
            paramLabel = "COMMAND",
            description = "What it runs for a drained node, with {name}, {address}, {host} and {port} filled in.")
    String stopCommand = "";

    @Override
    Supplier<Service> prepare(Lifetime lifetime) {
        UsageException.require(
                pool == null || config.isGiven(), "--pool needs --config, with the file of twemproxy's pools");
        FrontSettings settings = front.settings(lifetime, List.of()).coalescing(!routing.noCoalescing);
        Layout layout = racks.layout(nodes);
        var site = new Location(layout.ownRack(), layout.stamp());
        LinkSettings links = routing.links(
                tls(lifetime),
                nodeAuthFile == null ? null : Login.read(nodeAuthFile).getFirst(),
                site);
        String token = routing.adminToken();
        Supplier<Cluster> cluster = new Pools(routing, etcd, layout, links, settings, front, new Reach(layout))
                .prepare(routing.isAdaptive() ? adaptation(layout, lifetime) : null);
        return () -> {
            RequestLog log = routing.requestLog.open(site);
            var deployment =
                    new Deployment(cluster.get(), layout.scheme(), site, WithIdleNodes.pool(layout, links), log);
            Router router = lifetime.own(new Router(deployment, settings, Platform.SYSTEM));
            router.started().join();
            if (routing.adaptive.backups > 0) {
                refuseMemcached(deployment.cluster());
            }
            return Service.of(router, token);
        };
    }

    private static void refuseMemcached(Cluster cluster) {
        for (Cluster.NodeStatus member : cluster.nodes()) {
            if (member.share() > 0 && member.node().isReachable() && member.node().isMemcached) {
                throw new StartupException("--backups needs Larder nodes, which copy keys to each other, and "
                        + member.node().address().name() + " is a memcached");
            }
        }
    }

    private Pools.Adaptation adaptation(Layout layout, Lifetime lifetime) {
        if (layout.scheme().usesRacks() && !startCommand.isBlank()) {
            throw new UsageException("--start-command cannot choose a rack; use --standby with this --scheme");
        }
        checkScheme(layout, routing.adaptive);
        var tuning = new AtomicReference<>(routing.adaptive.tuning());
        Supplier<Tuning> current = () -> requireNonNull(tuning.get());
        NodeSource source = source();
        lifetime.onReload(() -> {
            AdaptiveFlags flags = config.reread(RouterCommand.class, new AdaptiveFlags()).routing.adaptive;
            checkScheme(layout, flags);
            Tuning fresh = flags.tuning();
            if (fresh.scaling() != null && source == null) {
                throw new UsageException("autoscale needs a restart with standby or start-command");
            }
            tuning.set(fresh);
        });
        return new Pools.Adaptation(current, source);
    }

    private static void checkScheme(Layout layout, AdaptiveFlags flags) {
        UsageException.require(
                !layout.scheme().usesRacks() || flags.backups == 0,
                "--backups needs --scheme spread or central; under the others, --scheme replicated keeps a key in several racks");
        UsageException.require(
                !layout.scheme().usesRacks() || flags.scaling.targetHitRate == null,
                "--target-hit-rate needs the scheme spread or central: the miss curve is of all racks together, and each rack scales on its own");
        if (layout.scheme().usesRacks() && flags.discover != null) {
            throw new UsageException("--discover cannot tell racks apart; list the nodes with this --scheme");
        }
    }

    private @Nullable NodeSource source() {
        if (!standby.isEmpty() && !startCommand.isBlank()) {
            throw new UsageException("give --standby or --start-command, not both");
        }
        if (!standby.isEmpty()) {
            RoutingFlags.checkNodes("--standby", standby);
            return new StandbyNodes(standby);
        }
        if (routing.adaptive.scaling.autoscale && startCommand.isBlank()) {
            throw new UsageException("--autoscale needs --standby or --start-command, to get nodes from");
        }
        try {
            return startCommand.isBlank()
                    ? null
                    : new CommandNodes(CommandNodes.words(startCommand), CommandNodes.words(stopCommand));
        } catch (IllegalArgumentException e) {
            throw new UsageException(String.valueOf(e.getMessage()), e);
        }
    }

    /** Any of the TLS flags turns it on: nobody who names a certificate wants plain text. */
    private @Nullable ClientTls tls(Lifetime lifetime) {
        if (!nodeTls
                && Stream.of(nodeAuthorities, nodeCertificate, nodeKey, nodeTlsName)
                        .allMatch(Objects::isNull)) {
            return null;
        }
        ClientTls tls = ClientTls.fromFiles(nodeAuthorities, nodeCertificate, nodeKey, nodeTlsName);
        lifetime.onReload(tls::reload);
        return tls;
    }
}
