package dev.larder.cli.serve;

import static java.util.Objects.requireNonNull;

import dev.larder.cli.options.Quantities;
import dev.larder.cli.options.UsageException;
import dev.larder.cli.processes.ChildServer;
import dev.larder.net.StartupException;
import dev.larder.net.security.Login;
import dev.larder.net.server.FrontSettings;
import dev.larder.net.server.Platform;
import dev.larder.net.server.Protocols;
import dev.larder.router.Router;
import dev.larder.router.cluster.Cluster;
import dev.larder.router.cluster.Deployment;
import dev.larder.router.control.AdaptiveCluster;
import dev.larder.router.control.context.Reach;
import dev.larder.router.control.context.Tuning;
import dev.larder.router.map.LocalMapStore;
import dev.larder.router.map.MapStore;
import dev.larder.router.map.Member;
import dev.larder.routing.NodeAddress;
import dev.larder.routing.log.RequestLog;
import dev.larder.routing.racks.request.Layout;
import dev.larder.routing.remote.LinkSettings;
import dev.larder.routing.remote.Location;
import dev.larder.tools.DemoLoad;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

@Command(
        name = "up",
        description = {
            "Runs a router and local nodes: a whole cluster in one command.",
            "",
            "Examples:",
            "  larder up",
            "  larder up --demo --backups 1",
            ""
        })
public final class UpCommand implements Callable<Integer> {
    private static final int DEFAULT_HTTP_PORT = 8211;
    private static final int DEFAULT_RESP_PORT = 6379;

    @Option(names = "--nodes", paramLabel = "N", description = "How many nodes (default: ${DEFAULT-VALUE}).")
    int nodeCount = 3;

    @Option(
            names = {"-m", "--memory-limit"},
            paramLabel = "MIB",
            converter = Quantities.Mebibytes.class,
            description = "Each node's memory, in MiB (default: 64).")
    long memoryBytes = 64L << 20;

    @Option(names = "--demo", description = "Drive a skewed load, and balance every 3 s, to watch on the dashboard.")
    boolean demo;

    @Spec
    @Nullable
    CommandSpec spec;

    @Mixin
    final FrontFlags front = new FrontFlags();

    @Mixin
    final RoutingFlags routing = new RoutingFlags();

    @Option(
            names = "--http-port",
            paramLabel = "PORT",
            description = "Port for the dashboard, metrics and admin API; 0 is off (default: " + DEFAULT_HTTP_PORT
                    + ", if it is free).")
    @Nullable
    Integer httpPort;

    @Option(
            names = "--resp-port",
            paramLabel = "PORT",
            description = "Port for Redis clients; 0 is off (default: " + DEFAULT_RESP_PORT + ", if it is free).")
    @Nullable
    Integer respPort;

    @Override
    public Integer call() throws InterruptedException {
        front.configureLogging();
        Quantities.within("--nodes", nodeCount, 1, 64);
        Quantities.within("-m", memoryBytes >> 20, 2, 512 << 10);
        var listeners = new Listeners(front);
        try (var lifetime = new Lifetime()) {
            FrontSettings settings = front.settings(lifetime, List.of()).coalescing(!routing.noCoalescing);
            MemoryLimit.check(nodeCount, memoryBytes, settings);
            boolean tls = settings.access().tls() != null;
            // The nodes' own ports must not be a way round the router's checks.
            Login login = tls || settings.access().users() != null ? ChildServer.newLogin() : null;
            String token = routing.adminToken();
            if (demo) {
                prepareDemo(login);
            }
            var site = new Location("", null);
            LinkSettings links = routing.links(null, login, site);
            RequestLog log = routing.requestLog.open(site);
            LocalNodes local = lifetime.own(new LocalNodes(
                    List.of(
                            "server",
                            "-m",
                            memoryBytes / 1024 + "k",
                            "-I",
                            "" + front.maxItemBytes,
                            "-t",
                            "" + front.threads),
                    links.login()));
            Router router = lifetime.own(new Router(
                    new Deployment(cluster(links, settings, local), Layout.Scheme.SPREAD, site, null, log),
                    settings,
                    Platform.SYSTEM));
            router.started().join();
            String admin = optional(
                    httpPort,
                    DEFAULT_HTTP_PORT,
                    (tls ? "https" : "http") + "://%s/",
                    port -> listeners.openHttp(
                            port, ServingCommand.Service.of(router, token).routes(), router.front(), lifetime));
            String redis =
                    optional(respPort, DEFAULT_RESP_PORT, "%s", port -> listeners.openResp(port, router.front()));
            String memcached = listeners.openMemcached(router.front(), lifetime);
            System.out.println(String.join(
                    "\n",
                    "Larder is up, with %d %s of %d MiB."
                            .formatted(nodeCount, nodeCount == 1 ? "node" : "nodes", memoryBytes >> 20),
                    "  memcached  " + memcached,
                    "  Redis      " + redis,
                    "  dashboard  " + admin,
                    "Press Ctrl-C to stop."));
            if (demo) {
                if (routing.adaptive.backups > 0) {
                    System.out.println("Kill a node, and watch the hit rate stay flat. It starts again by itself.\n"
                            + local.killCommands());
                }
                lifetime.own(new DemoLoad(memcached.split(",", 2)[0]));
            }
            return lifetime.serve();
        }
    }

    private void prepareDemo(@Nullable Login login) {
        if (login != null || front.socket != null || front.port == 0 || front.protocols == Protocols.BINARY) {
            throw new UsageException("--demo needs the text protocol on a TCP port, without TLS or logins");
        }
        if (!requireNonNull(spec).commandLine().getParseResult().hasMatchedOption("--interval")) {
            routing.adaptive.balancing.interval = Duration.ofSeconds(3);
        }
    }

    /** The nodes are new and empty at every start, so a saved map says nothing about them. */
    private Cluster cluster(LinkSettings links, FrontSettings settings, LocalNodes local) {
        Tuning tuning = routing.adaptive.tuning();
        List<NodeAddress> nodes = local.startAll(nodeCount);
        if (!routing.isAdaptive()) {
            return routing.staticCluster(nodes, links);
        }
        MapStore store = LocalMapStore.open(routing.stateDir, false);
        return new AdaptiveCluster(
                routing.alone(nodes, Member.Origin.SCALING, links, store, () -> tuning, local, new Reach()),
                settings,
                Platform.SYSTEM);
    }

    /** Opens a listener and says where. A default port that is taken only turns the listener off. */
    private static String optional(
            @Nullable Integer chosen, int usual, String form, IntFunction<List<InetSocketAddress>> open) {
        try {
            List<InetSocketAddress> opened = open.apply(chosen == null ? usual : chosen);
            return opened.isEmpty() ? "off" : form.replace("%s", Listeners.show(opened.getFirst()));
        } catch (StartupException e) {
            if (chosen != null) {
                throw e;
            }
            return "off: " + e.getMessage();
        }
    }
}
