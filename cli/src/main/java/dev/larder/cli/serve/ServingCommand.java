package dev.larder.cli.serve;

import static java.util.Objects.requireNonNull;

import dev.larder.cli.config.ConfigFlags;
import dev.larder.cli.options.HelpGroup;
import dev.larder.cli.options.Topic;
import dev.larder.cli.options.UsageException;
import dev.larder.cli.processes.ChildServer;
import dev.larder.monitoring.MonitoringRoutes;
import dev.larder.net.StartupException;
import dev.larder.net.http.HttpEndpoint;
import dev.larder.net.server.Front;
import dev.larder.net.server.Protocols;
import dev.larder.net.stats.Metric;
import dev.larder.node.Node;
import dev.larder.router.Router;
import dev.larder.tools.doctor.CpuList;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** What {@code server} and {@code router} share: the flags of a service, and the order in which it starts. */
public abstract class ServingCommand implements Callable<Integer> {
    /** What a verb has started. */
    record Service(Front front, HttpEndpoint.Routes routes, Supplier<List<Metric>> metrics) {
        static Service of(Node node) {
            return monitored(node.front(), node.routes(), node::metrics, false);
        }

        static Service of(Router router, @Nullable String adminToken) {
            return monitored(router.front(), router.routes(adminToken), router::metrics, true);
        }

        private static Service monitored(
                Front front, HttpEndpoint.Routes routes, Supplier<List<Metric>> own, boolean dashboard) {
            Supplier<List<Metric>> metrics = () -> Stream.concat(front.stats().metrics().stream(), own.get().stream())
                    .toList();
            return new Service(front, new MonitoringRoutes(routes, metrics, dashboard), metrics);
        }
    }

    @Mixin
    final FrontFlags front = new FrontFlags();

    @Mixin
    final ConfigFlags config = new ConfigFlags();

    @Option(names = "--resp-port", paramLabel = "PORT", description = "TCP port for Redis clients (default: off).")
    int respPort;

    @Option(names = "--http-port", paramLabel = "PORT", description = "TCP port for HTTP (default: off).")
    int httpPort;

    @HelpGroup(Topic.PROCESS)
    @Option(
            names = "--pin",
            paramLabel = "CPUS",
            description = "Keep each serving thread on one of these processors, as in 0,2-3.")
    String pin = "";

    @Mixin
    final ProcessFlags process = new ProcessFlags();

    /**
     * For a {@link ChildServer}: read a password or an empty line, print the port, which the system picks if it is 0, and
     * stop when standard input ends.
     */
    @Option(names = "--child", hidden = true)
    boolean child;

    @Spec
    @Nullable
    CommandSpec spec;

    /** Reads and checks what needs the starting user's rights. What it returns runs after {@code -u} has dropped them. */
    abstract Supplier<Service> prepare(Lifetime lifetime);

    private static void pinThreads(Front front, List<Integer> cpus) {
        for (int thread = 0; !cpus.isEmpty() && thread < front.settings().threads(); thread++) {
            int cpu = cpus.get(thread % cpus.size());
            if (!front.onLoop(thread, () -> Posix.pinThread(cpu))) {
                throw new StartupException("--pin: this process may not run on processor " + cpu);
            }
        }
    }

    private String listen(Listeners listeners, Service service, Lifetime lifetime) {
        if (child) {
            var address = new InetSocketAddress(InetAddress.getLoopbackAddress(), front.port);
            InetSocketAddress opened =
                    Listeners.bind("-p", address, asked -> service.front().listen(asked, Protocols.AUTO));
            System.out.println(opened.getPort());
            return Listeners.show(opened);
        }
        listeners.openHttp(httpPort, service.routes(), service.front(), lifetime);
        listeners.openResp(respPort, service.front());
        return listeners.openMemcached(service.front(), lifetime);
    }

    @Override
    public final Integer call() throws InterruptedException {
        if (process.mustDetach() && !config.checkOnly) {
            return process.detach(
                    requireNonNull(spec).root().commandLine().getParseResult().originalArgs());
        }
        front.configureLogging();
        config.logNotices();
        var listeners = new Listeners(front);
        try (var lifetime = new Lifetime()) {
            if (child) {
                front.access.fixedLogin = ChildServer.readLogin();
                lifetime.endWithParent();
            }
            List<Integer> cpus = CpuList.parse(pin);
            if (cpus.isEmpty() && !pin.isEmpty()) {
                throw new UsageException("--pin takes processors such as 0,2-3, not \"" + pin + '"');
            }
            Supplier<Service> starter = prepare(lifetime);
            if (config.checkOnly) {
                System.out.println("The settings are valid.");
                return 0;
            }
            process.dropPrivileges();
            Service service = starter.get();
            pinThreads(service.front(), cpus);
            service.front().stats().verbosity(front.verbose.length);
            String where = listen(listeners, service, lifetime);
            LoggerFactory.getLogger(ServingCommand.class)
                    .debug(
                            "listening on {} with {}",
                            where,
                            service.front().settings().transport().label());
            process.announce(lifetime, front.verbose.length > 0);
            for (int thread = 0; thread < front.threads; thread++) {
                service.front().onLoop(thread, Posix::askForShortTurns);
            }
            HeapKeeper.start();
            return lifetime.serve();
        }
    }
}
