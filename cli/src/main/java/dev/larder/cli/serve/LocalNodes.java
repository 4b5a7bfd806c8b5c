package dev.larder.cli.serve;

import dev.larder.cli.processes.ChildServer;
import dev.larder.net.security.Login;
import dev.larder.router.control.membership.NodeSource;
import dev.larder.routing.NodeAddress;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The nodes of {@code larder up}: child processes, named node1, node2 and so on. */
final class LocalNodes implements NodeSource, AutoCloseable {
    private final List<String> flags;
    private final @Nullable Login login;
    private final Map<String, ChildServer> running = new ConcurrentHashMap<>();
    private final AtomicInteger lastNumber = new AtomicInteger();

    LocalNodes(List<String> flags, @Nullable Login login) {
        this.flags = flags;
        this.login = login;
    }

    /** They start side by side. */
    List<NodeAddress> startAll(int count) {
        return Stream.generate(this::spawn).limit(count).toList().stream()
                .map(ChildServer::awaitAddress)
                .toList();
    }

    /** A line for each node. */
    String killCommands() {
        return new TreeMap<>(running)
                .entrySet().stream()
                        .map(node -> "  %s      kill -9 %d"
                                .formatted(node.getKey(), node.getValue().pid()))
                        .collect(Collectors.joining("\n"));
    }

    private ChildServer spawn() {
        return running.computeIfAbsent(
                "node" + lastNumber.incrementAndGet(), name -> new ChildServer(name, flags, login));
    }

    @Override
    public NodeAddress start(List<NodeAddress> inUse) {
        return spawn().awaitAddress();
    }

    @Override
    public void stop(NodeAddress node) {
        ChildServer server = running.remove(node.name());
        if (server != null) {
            server.close();
        }
    }

    @Override
    public void close() {
        running.values().forEach(ChildServer::close);
    }
}
