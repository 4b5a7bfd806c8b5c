package dev.larder.embedded;

import dev.larder.net.StartupException;
import dev.larder.net.runtime.Clock;
import dev.larder.net.server.FrontSettings;
import dev.larder.net.server.Protocols;
import dev.larder.node.Node;
import dev.larder.node.NodeSettings;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * A real node on free loopback ports, for an application's tests:
 *
 * {@snippet :
 * try (var larder = EmbeddedLarder.start()) {
 *     connectAnyMemcachedClient(larder.address());
 * }
 * }
 */
public final class EmbeddedLarder implements AutoCloseable {
    private static final int DEFAULT_MEBIBYTES = 64;

    private final Node node;
    private final InetSocketAddress memcached;
    private final InetSocketAddress resp;
    private final AtomicBoolean closed = new AtomicBoolean();

    private EmbeddedLarder(Node node) throws IOException {
        this.node = node;
        var anyPort = new InetSocketAddress(InetAddress.ofLiteral("127.0.0.1"), 0);
        memcached = node.front().listen(anyPort, Protocols.AUTO);
        resp = node.front().listen(anyPort, Protocols.RESP);
    }

    /** Starts a node of 64 MiB. */
    public static EmbeddedLarder start() {
        return start(DEFAULT_MEBIBYTES);
    }

    public static EmbeddedLarder start(int mebibytes) {
        Node node;
        try {
            node = new Node(NodeSettings.ofMemory((long) mebibytes << 20), FrontSettings.defaults(1, Clock.SYSTEM));
        } catch (StartupException e) {
            throw new IllegalArgumentException(e.getMessage(), e);
        }
        try {
            return new EmbeddedLarder(node);
        } catch (IOException e) {
            node.close();
            throw new UncheckedIOException(e);
        }
    }

    /** Where memcached clients connect, as {@code host:port}. */
    public String address() {
        return memcached.getHostString() + ":" + port();
    }

    public int port() {
        return memcached.getPort();
    }

    /** Where Redis clients connect, on the same host. */
    public int respPort() {
        return resp.getPort();
    }

    /** Closes every connection and frees the memory. */
    @Override
    public void close() {
        if (closed.compareAndSet(false, true)) {
            node.close();
        }
    }
}
