package dev.larder.cli;

import dev.larder.net.FrontSettings;
import dev.larder.net.HttpEndpoint;
import dev.larder.net.Protocols;
import dev.larder.net.StartupException;
import dev.larder.router.Router;
import dev.larder.routing.NodeAddress;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(name = "up", description = "Runs a router and local nodes: a whole cluster in one command.")
final class UpCommand implements Callable<Integer> {
    private static final int DEFAULT_HTTP_PORT = 8211;

    @Option(names = "--nodes", paramLabel = "N", description = "How many nodes (default: ${DEFAULT-VALUE}).")
    int nodeCount = 3;

    @Option(
            names = {"-m", "--memory-limit"},
            paramLabel = "MIB",
            converter = Quantities.Mebibytes.class,
            description = "Each node's memory, in MiB (default: 64).")
    long memoryBytes = 64L << 20;

    @Mixin
    final FrontFlags front = new FrontFlags();

    @Mixin
    final RoutingFlags routing = new RoutingFlags();

    @Option(
            names = "--http-port",
            paramLabel = "PORT",
            description = "Port for the admin API; 0 is off (default: " + DEFAULT_HTTP_PORT + ", if it is free).")
    @Nullable
    Integer httpPort;

    @Option(names = "--resp-port", paramLabel = "PORT", hidden = true)
    int respPort;

    @Override
    public Integer call() throws InterruptedException {
        front.configureLogging();
        Quantities.within("--nodes", nodeCount, 1, 64);
        Quantities.within("-m", memoryBytes >> 20, 2, 512 << 10);
        FrontSettings settings = front.settings();
        MemoryLimit.check(nodeCount, memoryBytes, settings);
        var listeners = new Listeners(front.addresses);
        try (var lifetime = new Lifetime()) {
            List<NodeAddress> nodes = startNodes(lifetime);
            Router router = lifetime.own(new Router(routing.pool(nodes), settings));
            router.awaitFirstContact();
            HttpEndpoint http = lifetime.own(new HttpEndpoint(router.routes()));
            String admin = optional(
                    listeners, "--http-port", httpPort, DEFAULT_HTTP_PORT, "http://%s/api/v1/cluster", http::listen);
            List<InetSocketAddress> memcached =
                    listeners.openMain(front.port, address -> router.front().listen(address, Protocols.MEMCACHED));
            System.out.printf(
                    "Larder is up, with %d %s of %d MiB.%n  memcached  %s%n  admin API  %s%nPress Ctrl-C to stop.%n",
                    nodeCount,
                    nodeCount == 1 ? "node" : "nodes",
                    memoryBytes >> 20,
                    memcached.isEmpty() ? "off" : Listeners.show(memcached),
                    admin);
            return lifetime.serve();
        }
    }

    private List<NodeAddress> startNodes(Lifetime lifetime) {
        List<String> flags =
                List.of("-m", memoryBytes / 1024 + "k", "-I", "" + front.maxItemBytes, "-t", "" + front.threads);
        List<LocalNode> nodes = IntStream.rangeClosed(1, nodeCount)
                .mapToObj(number -> lifetime.own(new LocalNode("node" + number, flags)))
                .toList();
        return nodes.stream().map(LocalNode::awaitAddress).toList();
    }

    /** Opens a listener and says where. A default port that is taken only turns the listener off. */
    private static String optional(
            Listeners listeners,
            String flag,
            @Nullable Integer chosen,
            int usual,
            String form,
            Listeners.Binder binder) {
        try {
            List<InetSocketAddress> opened = listeners.open(flag, chosen == null ? usual : chosen, binder);
            return opened.isEmpty() ? "off" : form.replace("%s", Listeners.show(opened.getFirst()));
        } catch (StartupException e) {
            if (chosen != null) {
                throw e;
            }
            return "off: " + e.getMessage();
        }
    }
}
