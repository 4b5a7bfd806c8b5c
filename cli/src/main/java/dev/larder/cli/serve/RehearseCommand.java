package dev.larder.cli.serve;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.larder.cli.options.Parsers;
import dev.larder.net.http.HttpEndpoint;
import dev.larder.net.security.Access;
import dev.larder.net.server.FrontSettings;
import dev.larder.net.server.Platform;
import dev.larder.net.server.Protocols;
import dev.larder.node.Node;
import dev.larder.node.NodeSettings;
import dev.larder.protocol.Output;
import dev.larder.router.Router;
import dev.larder.router.cluster.Deployment;
import dev.larder.router.control.AdaptiveCluster;
import dev.larder.router.control.context.Reach;
import dev.larder.router.control.context.Tuning;
import dev.larder.router.map.LocalMapStore;
import dev.larder.router.map.Member;
import dev.larder.routing.NodeAddress;
import dev.larder.routing.log.RequestLog;
import dev.larder.routing.racks.request.Layout;
import dev.larder.routing.remote.Location;
import dev.larder.tools.doctor.Host;
import java.io.EOFException;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import picocli.CommandLine;
import picocli.CommandLine.Command;

/**
 * Starts a node and a router on loopback, drives them for a few seconds, adds a second node and stops. The build records this run in the
 * JVM's ahead-of-time cache. Its classes let a node start in a fraction of a second, and its profiles keep the compiler
 * from specialising on whichever kind of traffic happens to come first.
 */
@Command(
        name = "rehearse",
        hidden = true,
        description =
                "Makes the cache that lets Larder start quickly, by running a small cluster for a few seconds. The build and the packages have done so already.")
public final class RehearseCommand implements Callable<Integer> {
    private static final Duration EACH = Duration.ofSeconds(3);
    private static final int CONNECTIONS = 16;

    private final Random random = new Random(1);

    @Override
    public Integer call() throws IOException {
        var anyPort = new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);
        Stream.of(new UpCommand(), new RouterCommand(), new ServerCommand())
                .forEach(verb -> Parsers.configure(new CommandLine(verb)).parseArgs("-t", "1", "-l", "127.0.0.1"));
        var flags = new FrontFlags();
        flags.threads = 1;
        new Listeners(flags).open("-p", 1, address -> address).forEach(Listeners::show);
        FrontSettings settings = flags.settings(new Lifetime(), List.of());
        Host.local("self").memoryLimitBytes();
        try (var node = new Node(NodeSettings.ofMemory(8 << 20), settings);
                var second = new Node(NodeSettings.ofMemory(8 << 20), settings)) {
            InetSocketAddress direct = node.front().listen(anyPort, Protocols.AUTO);
            drive(direct, EACH);
            var routing = new RoutingFlags();
            Tuning tuning = routing.adaptive.tuning();
            List<NodeAddress> nodes = List.of(NodeAddress.parse(Listeners.show(direct)));
            var site = new Location("", "");
            var alone = routing.alone(
                    nodes,
                    Member.Origin.OPERATOR,
                    routing.links(null, null, site),
                    LocalMapStore.open(null, false),
                    () -> tuning,
                    null,
                    new Reach());
            var deployment = new Deployment(
                    new AdaptiveCluster(alone, settings, Platform.SYSTEM),
                    Layout.Scheme.SPREAD,
                    site,
                    null,
                    new RequestLog(site));
            try (var router = new Router(deployment, settings.coalescing(true), Platform.SYSTEM);
                    var http = new HttpEndpoint(router.routes(null), Access.OPEN);
                    var admin = connect(http.listen(anyPort))) {
                router.started().join();
                InetSocketAddress routed = router.front().listen(anyPort, Protocols.AUTO);
                drive(routed, EACH);
                deployment
                        .cluster()
                        .add(NodeAddress.parse(Listeners.show(second.front().listen(anyPort, Protocols.AUTO))))
                        .join();
                drive(routed, EACH.dividedBy(2));
                admin.getOutputStream().write("GET /api/v1/cluster HTTP/1.0\r\n\r\n".getBytes(ISO_8859_1));
                admin.getInputStream().readAllBytes();
            }
        }
        return 0;
    }

    private void drive(InetSocketAddress address, Duration length) throws IOException {
        byte[] replies = new byte[64 << 10];
        for (long end = System.nanoTime() + length.toNanos(); System.nanoTime() < end; ) {
            var sockets = new ArrayList<Socket>();
            for (int i = 0; i < CONNECTIONS; i++) {
                sockets.add(connect(address));
            }
            for (int round = 0; round < 50; round++) {
                int depth = round % 5 == 0 ? 1 << random.nextInt(8) : 1;
                for (Socket socket : sockets) {
                    socket.getOutputStream().write(batch(depth));
                }
                for (Socket socket : sockets) {
                    awaitNoOp(socket, replies);
                }
            }
            for (Socket socket : sockets) {
                socket.close();
            }
        }
    }

    /** Values and keys have no capitals, so an N before the last line end is the reply to the closing no-op. */
    private static void awaitNoOp(Socket socket, byte[] buffer) throws IOException {
        for (int last = 0; last != ('M' << 24 | 'N' << 16 | '\r' << 8 | '\n'); ) {
            int count = socket.getInputStream().read(buffer);
            if (count < 0) {
                throw new EOFException();
            }
            for (int i = Math.max(0, count - 4); i < count; i++) {
                last = last << 8 | buffer[i];
            }
        }
    }

    private byte[] batch(int depth) {
        var out = new Output(1 << 10);
        for (int i = 0; i < depth; i++) {
            String key = "k".repeat(1 + random.nextInt(3) * 12) + random.nextInt(1 + random.nextInt(20_000));
            int kind = random.nextInt(100);
            if (kind < 30) {
                int length = 1 << (kind == 0 ? random.nextInt(18) : 5 + random.nextInt(4));
                out.put("set " + key + (kind % 2 == 0 ? " 0 0 " : " 1 60 ") + length + "\r\n");
                out.put("7".repeat(length));
            } else {
                out.put(
                        switch (kind) {
                            case 30 -> "delete " + key;
                            case 31 -> "mg " + key + " v t f";
                            case 32 -> "gets " + key + " other";
                            default -> "get " + key;
                        });
            }
            out.endLine();
        }
        return out.put("mn\r\n").toArray();
    }

    private static Socket connect(InetSocketAddress address) throws IOException {
        var socket = new Socket(address.getAddress(), address.getPort());
        socket.setSoTimeout(30_000);
        socket.setTcpNoDelay(true);
        return socket;
    }
}
