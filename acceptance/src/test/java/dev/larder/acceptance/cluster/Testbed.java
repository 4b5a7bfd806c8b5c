package dev.larder.acceptance.cluster;

import dev.larder.acceptance.fixture.Poll;
import dev.larder.acceptance.fixture.ServerProcess;
import dev.larder.acceptance.fixture.Wire;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Deque;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Starts the parts of one test's cluster, and stops them in reverse order. */
final class Testbed implements AutoCloseable {
    /** Keeps a busy machine from passing for a dead node. */
    static final String PATIENT = "--timeout 10s --down-after 30s";

    private final Deque<AutoCloseable> parts = new ArrayDeque<>();

    <T extends AutoCloseable> T own(T part) {
        parts.push(part);
        return part;
    }

    ServerProcess memcached() {
        return own(ServerProcess.memcached("-t", "2", "-m", "256"));
    }

    ServerProcess memcachedWith(String... flags) {
        return own(ServerProcess.memcached(flags));
    }

    List<ServerProcess> memcached(int count) {
        return Stream.generate(this::memcached).limit(count).toList();
    }

    Etcd etcd() {
        return own(Etcd.plain());
    }

    /** Starts a router and waits until it takes writes. Only {@code flags} is split at its spaces. */
    RouterProcess router(List<ServerProcess> nodes, String flags, String... more) {
        return launchRouter(nodes, flags, more).awaitServing();
    }

    RouterProcess launchRouter(List<ServerProcess> nodes, String flags, String... more) {
        return launchRouter(members(nodes), flags, more);
    }

    RouterProcess launchRouter(String members, String flags, String... more) {
        List<String> all = new ArrayList<>(List.of(flags.split(" ", -1)));
        Collections.addAll(all, more);
        Collections.addAll(all, "--nodes", members);
        return own(new RouterProcess(all));
    }

    /** Two routers that share an etcd. */
    List<RouterProcess> routers(Etcd etcd, List<ServerProcess> nodes, String flags) {
        List<RouterProcess> routers = List.of(
                launchRouter(nodes, flags, "--etcd", etcd.url()), launchRouter(nodes, flags, "--etcd", etcd.url()));
        routers.forEach(RouterProcess::awaitServing);
        return routers;
    }

    static String members(List<ServerProcess> nodes) {
        return IntStream.range(0, nodes.size())
                .mapToObj(i -> member(i, nodes.get(i)))
                .collect(Collectors.joining(","));
    }

    static String member(int index, ServerProcess node) {
        return ServerProcess.nodeName(index) + "=" + node.address();
    }

    /** The keys with this prefix that a node holds, asked of the node itself. */
    static List<String> keysOn(ServerProcess node, String prefix) {
        List<String> keys = new ArrayList<>();
        Poll.until("the crawler of " + node.address() + " is free", () -> {
            try (Wire wire = node.connect()) {
                String line = wire.ask("lru_crawler metadump hash");
                line = line.equals("OK") ? wire.readLine() : line; // As from memcached 1.6.43.
                // memcached ends the lines of a dump with a bare line feed.
                for (; line.startsWith("key="); line = line.endsWith("END") ? "END" : wire.readLine()) {
                    line.lines()
                            .filter(item -> item.startsWith("key=" + prefix))
                            .forEach(item -> keys.add(item.substring("key=".length(), item.indexOf(' '))));
                }
                return line.equals("END");
            }
        });
        return keys;
    }

    @Override
    public void close() throws Exception {
        while (!parts.isEmpty()) {
            parts.pop().close();
        }
    }
}
