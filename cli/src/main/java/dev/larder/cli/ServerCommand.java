package dev.larder.cli;

import dev.larder.net.FrontSettings;
import dev.larder.net.HttpEndpoint;
import dev.larder.net.Protocols;
import dev.larder.node.Node;
import dev.larder.node.NodeSettings;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.concurrent.Callable;
import org.slf4j.LoggerFactory;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(name = "server", description = "Runs one node, in place of memcached.")
final class ServerCommand implements Callable<Integer> {
    @Mixin
    final FrontFlags front = new FrontFlags();

    @Option(
            names = {"-m", "--memory-limit"},
            paramLabel = "MIB",
            converter = Quantities.Mebibytes.class,
            description = "Memory for items and their index, in MiB (default: 64).")
    long memoryBytes = 64L << 20;

    @Option(
            names = {"-M", "--disable-evictions"},
            description = "Refuse writes when memory is full, instead of evicting.")
    boolean noEvictions;

    @Option(names = "--http-port", paramLabel = "PORT", description = "Port for /healthz (default: off).")
    int httpPort;

    /** For {@code larder up}: print the port, which the system picks if it is 0, and stop when standard input ends. */
    @Option(names = "--child", hidden = true)
    boolean child;

    @Override
    public Integer call() throws InterruptedException {
        front.configureLogging();
        FrontSettings settings = front.settings();
        MemoryLimit.check(1, memoryBytes, settings);
        var listeners = new Listeners(front.addresses);
        try (var lifetime = new Lifetime()) {
            Node node = lifetime.own(new Node(new NodeSettings(memoryBytes, !noEvictions), settings));
            node.front().stats().verbosity(front.verbose.length);
            Listeners.Binder memcached = address -> node.front().listen(address, Protocols.MEMCACHED);
            if (child) {
                var address = new InetSocketAddress(InetAddress.getLoopbackAddress(), front.port);
                System.out.println(Listeners.bind("-p", address, memcached).getPort());
                lifetime.endWithParent();
                return lifetime.serve();
            }
            if (httpPort != 0) {
                listeners.open("--http-port", httpPort, lifetime.own(new HttpEndpoint(node.routes()))::listen);
            }
            List<InetSocketAddress> opened = listeners.openMain(front.port, memcached);
            LoggerFactory.getLogger(ServerCommand.class)
                    .debug(
                            "listening on {} with {}",
                            Listeners.show(opened),
                            settings.transport().label());
            return lifetime.serve();
        }
    }
}
