package dev.larder.simulation.cluster;

import dev.larder.net.server.Front;
import dev.larder.node.Node;
import dev.larder.node.NodeSettings;
import dev.larder.routing.NodeAddress;
import dev.larder.simulation.checks.History;
import dev.larder.simulation.world.World;
import dev.larder.store.Store;
import java.net.InetSocketAddress;

/** A real store behind a real front, as a Larder node or as a {@link MemcachedModel}. */
public final class NodeHost extends Host implements AutoCloseable {
    private static final long MEMORY_BYTES = 8 << 20;

    public final NodeAddress address;

    private final History history;
    private Store store;

    NodeHost(World world, Topology topology, String name, String rack, History history) {
        super(world, topology, name);
        this.history = history;
        address = new NodeAddress(name, name, PORT, rack);
    }

    @Override
    void run() {
        close();
        // A memcached counts its tokens from 1 at every start.
        store = new Store(
                MEMORY_BYTES, true, world.random.nextLong(), topology.memcached() ? 1 : Node.firstCas(process));
        Front.BackendFactory backends = Node.backends(store, NodeSettings.ofMemory(MEMORY_BYTES), process);
        if (topology.memcached()) {
            new MemcachedModel(world, process, history).listen(frontSettings(1), backends);
        } else {
            process.listen(
                    process.newFront(
                            "node",
                            frontSettings(topology.threads()),
                            (self, loop, counters) -> new WatchedBackend(
                                    backends.create(self, loop, counters), value -> history.stored(value, name))),
                    new InetSocketAddress(PORT));
        }
    }

    @Override
    public void close() {
        if (store != null) {
            store.close();
            store = null;
        }
    }
}
