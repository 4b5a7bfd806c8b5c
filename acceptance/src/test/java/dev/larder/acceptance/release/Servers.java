package dev.larder.acceptance.release;

import dev.larder.acceptance.fixture.ServerProcess;
import java.util.ArrayDeque;
import java.util.Collection;
import java.util.Deque;
import java.util.Map;
import java.util.TreeMap;

/** Starts servers on loopback, and ends them with everything else that it is given. */
final class Servers implements AutoCloseable {
    private final Build build;
    private final Deque<AutoCloseable> owned = new ArrayDeque<>();

    Servers(Build build) {
        this.build = build;
    }

    <T extends AutoCloseable> T own(T resource) {
        owned.push(resource);
        return resource;
    }

    Larder node(String... flags) {
        return own(Larder.start(build, "server", flags));
    }

    Larder router(String... flags) {
        return own(Larder.start(build, "router", flags));
    }

    ServerProcess memcached() {
        return own(ServerProcess.memcached("-t", "1"));
    }

    Map<String, ServerProcess> memcached(Collection<String> names) {
        Map<String, ServerProcess> nodes = new TreeMap<>();
        names.forEach(name -> nodes.put(name, memcached()));
        return nodes;
    }

    @Override
    public void close() throws Exception {
        while (!owned.isEmpty()) {
            owned.pop().close();
        }
    }
}
