package dev.larder.cli;

import dev.larder.net.HttpEndpoint;
import dev.larder.net.Protocols;
import dev.larder.router.Router;
import dev.larder.routing.NodeAddress;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import org.slf4j.LoggerFactory;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "router",
        description = "Runs a proxy for Larder or memcached nodes, in place of twemproxy or mcrouter.")
final class RouterCommand implements Callable<Integer> {
    @Option(
            names = "--nodes",
            required = true,
            split = ",",
            paramLabel = "NODE",
            description = "The nodes, each as [name=]host:port[@rack].")
    List<NodeAddress> nodes = new ArrayList<>();

    @Mixin
    final FrontFlags front = new FrontFlags();

    @Mixin
    final RoutingFlags routing = new RoutingFlags();

    @Option(names = "--http-port", paramLabel = "PORT", description = "Port for the admin API (default: off).")
    int httpPort;

    @Override
    public Integer call() throws InterruptedException {
        front.configureLogging();
        var listeners = new Listeners(front.addresses);
        try (var lifetime = new Lifetime()) {
            Router router = lifetime.own(new Router(routing.pool(nodes), front.settings()));
            router.awaitFirstContact();
            if (httpPort != 0) {
                listeners.open("--http-port", httpPort, lifetime.own(new HttpEndpoint(router.routes()))::listen);
            }
            List<InetSocketAddress> opened =
                    listeners.openMain(front.port, address -> router.front().listen(address, Protocols.MEMCACHED));
            LoggerFactory.getLogger(RouterCommand.class).debug("listening on {}", Listeners.show(opened));
            return lifetime.serve();
        }
    }
}
