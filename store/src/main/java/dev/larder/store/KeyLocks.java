package dev.larder.store;

import java.util.ArrayList;
import java.util.List;

/**
 * Keeps keys locked through several steps, which its thread takes with cursors as usual. One thread at a time does this, and every other
 * holds one shard at most. So the keys may come in any order, and the holder may make room.
 */
public final class KeyLocks implements AutoCloseable {
    private final Store store;
    private final List<Shard> held = new ArrayList<>();

    public KeyLocks(Store store) {
        this.store = store;
    }

    /** No cursor of this thread may be open. */
    public void begin() {
        store.severalShards.lock();
    }

    public boolean haveBegun() {
        return store.severalShards.isHeldByCurrentThread();
    }

    /** Locks the key with this hash until {@link #close}. */
    public void hold(long hash) {
        Shard shard = store.shardOf(hash);
        if (!shard.lock.isHeldByCurrentThread()) {
            shard.lock.lock();
            held.add(shard);
        }
    }

    @Override
    public void close() {
        held.forEach(shard -> shard.lock.unlock());
        held.clear();
        store.severalShards.unlock();
    }
}
