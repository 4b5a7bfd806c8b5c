package dev.larder.acceptance.javaclient;

import dev.larder.acceptance.fixture.Ports;
import dev.larder.acceptance.fixture.ServerProcess;
import dev.larder.acceptance.fixture.Target;
import dev.larder.client.LarderClient;
import dev.larder.embedded.EmbeddedLarder;
import java.time.Duration;
import java.util.List;
import java.util.stream.IntStream;

/** What the client may be pointed at. Each is started on first use and shared by the whole run. */
enum Deployment {
    EMBEDDED_NODE,
    ROUTER,
    STOCK_POOL;

    private static final class Embedded {
        static final EmbeddedLarder NODE = EmbeddedLarder.start(256);
    }

    private static final class Stock {
        static final List<ServerProcess> NODES =
                List.of(ServerProcess.memcached("-t", "1"), ServerProcess.memcached("-t", "1"));
    }

    static List<ServerProcess> stockNodes() {
        return Stock.NODES;
    }

    /** Its long timeout keeps a busy machine from passing for a dead server. */
    LarderClient.Builder builder() {
        return LarderClient.builder(servers()).timeout(Duration.ofSeconds(10));
    }

    LarderClient connectToEmptyCache() {
        LarderClient client = builder().build();
        client.flush();
        return client;
    }

    String[] servers() {
        return switch (this) {
            case EMBEDDED_NODE -> new String[] {Embedded.NODE.address()};
            case ROUTER -> new String[] {Ports.address(Target.ROUTER_OVER_NODES.port())};
            case STOCK_POOL ->
                IntStream.range(0, Stock.NODES.size())
                        .mapToObj(i -> ServerProcess.nodeName(i) + "="
                                + Stock.NODES.get(i).address())
                        .toArray(String[]::new);
        };
    }
}
