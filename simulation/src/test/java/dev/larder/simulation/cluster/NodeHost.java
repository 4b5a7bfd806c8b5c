package dev.larder.simulation.cluster;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.larder.net.server.Front;
import dev.larder.node.Node;
import dev.larder.node.NodeSettings;
import dev.larder.node.SavedItems;
import dev.larder.node.backups.Holdings;
import dev.larder.routing.NodeAddress;
import dev.larder.routing.OwnKeys;
import dev.larder.simulation.checks.History;
import dev.larder.simulation.world.SimulatedProcess;
import dev.larder.simulation.world.World;
import dev.larder.store.Cursor;
import dev.larder.store.Store;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.util.function.LongConsumer;

/** A real store behind a real front, as a Larder node or as a {@link MemcachedModel}. */
public final class NodeHost extends Host implements AutoCloseable {
    private static final long STOP_MILLIS = 25_000;

    public final NodeAddress address;

    private final History history;
    private Store store;
    private Holdings holdings;

    /** What a warm stop has saved, or null. */
    private byte[] saved;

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
                topology.memoryBytes(),
                true,
                world.random.nextLong(),
                topology.memcached() ? 1 : Node.firstCas(process));
        restore();
        holdings = new Holdings(store, process);
        Front.BackendFactory real =
                Node.backends(store, NodeSettings.ofMemory(topology.memoryBytes()), holdings, process);
        Runnable emptied = () -> history.emptied(world.nowNanos());
        Runnable look = topology.evicts()
                ? new Evictions(store, process, key -> history.evicted(key, world.nowNanos()))::look
                : () -> {};
        LongConsumer stored = topology.memcached() ? _ -> {} : value -> history.stored(value, name);
        Front.BackendFactory backends =
                (self, loop, counters) -> new WatchedBackend(real.create(self, loop, counters), stored, emptied, look);
        emptied.run();
        if (topology.memcached()) {
            new MemcachedModel(world, process, history).listen(frontSettings(1), backends);
        } else {
            process.listen(
                    process.newFront("node", frontSettings(topology.threads()), backends), new InetSocketAddress(PORT));
        }
    }

    /** Stops as on SIGTERM, and then runs {@code then}. */
    public void stop(boolean warm, Runnable then) {
        holdings.announceStop(warm);
        awaitRelief(process, warm, world.nowMillis() + STOP_MILLIS, then);
    }

    private void awaitRelief(SimulatedProcess stopping, boolean warm, long endMillis, Runnable then) {
        if (stopping.isDead()) {
            then.run();
        } else if (stopping.isRunning() && (holdings.mayStop() || world.nowMillis() >= endMillis)) {
            stopping.kill();
            saved = warm ? save() : null;
            then.run();
        } else {
            world.after(5, () -> awaitRelief(stopping, warm, endMillis, then));
        }
    }

    private byte[] save() {
        var bytes = new ByteArrayOutputStream();
        try {
            new SavedItems(store, process).write(new DataOutputStream(bytes));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return bytes.toByteArray();
    }

    private void restore() {
        try {
            if (saved != null) {
                new SavedItems(store, process).read(new DataInputStream(new ByteArrayInputStream(saved)));
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        saved = null;
    }

    public boolean hasClaim() {
        byte[] key = OwnKeys.CLAIM.getBytes(ISO_8859_1);
        try (Cursor cursor = store.newCursor()) {
            return cursor.open(key, key.length, store.hash(key, key.length), process.nowMillis());
        }
    }

    public boolean hasEvicted() {
        return store.stats().evicted() > 0;
    }

    @Override
    public void close() {
        if (store != null) {
            store.close();
            store = null;
        }
    }
}
