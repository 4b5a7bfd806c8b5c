package dev.larder.client;

import java.util.Collection;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.concurrent.Executor;
import java.util.function.Function;

/**
 * The items of a {@link LarderClient}, read and written as values of one type. Keys are sent as UTF-8. Every method
 * waits for the server, throws {@link LarderException} if it fails, and may be called from any thread.
 */
public final class Cache<V> {
    private final Operations<V> operations;
    private final Leases<V> leases;
    private final AsyncCache<V> async;

    Cache(Operations<V> operations, long leaseMillis, Executor executor) {
        this.operations = operations;
        leases = new Leases<>(operations, leaseMillis);
        async = new AsyncCache<>(operations, leases, executor);
    }

    /** The same methods, returning futures. */
    public AsyncCache<V> async() {
        return async;
    }

    public Optional<V> get(String key) {
        return operations.get(key).await();
    }

    /** The value with its flags, TTL and CAS token. */
    public Optional<Item<V>> getItem(String key) {
        return operations.getItem(key).await();
    }

    public Optional<V> getAndTouch(String key, Ttl ttl) {
        return operations.getAndTouch(key, ttl).await();
    }

    /** The hits, in the order of the keys. All nodes are asked at once. */
    public Map<String, V> getAll(Collection<String> keys) {
        return operations.getAll(keys);
    }

    /**
     * Returns the value, and on a miss loads and stores it. Of all callers that miss together, in any process, one
     * runs its loader and the others wait for that value. If the cache is down, the loader's value is returned.
     */
    public V getOrLoad(String key, Ttl ttl, Function<? super String, ? extends V> loader) {
        return leases.getOrLoad(key, ttl, loader);
    }

    public void set(String key, V value, Ttl ttl) {
        write(key, value, Write.set(ttl));
    }

    /** Returns false if there is an item already. */
    public boolean add(String key, V value, Ttl ttl) {
        return write(key, value, Write.add(ttl)) == Write.Outcome.STORED;
    }

    /** Any kind of write. A value that outgrows the client's buffer is sent while it is encoded. */
    public Write.Outcome write(String key, V value, Write write) {
        return operations.write(key, value, write);
    }

    /** Returns false if there was no item. */
    public boolean delete(String key) {
        return operations.delete(key).await();
    }

    public boolean deleteIfUnchanged(String key, long cas) {
        return operations.deleteIfUnchanged(key, cas).await();
    }

    /**
     * Marks the item stale. The next {@link #getOrLoad} loads it anew, and until that is done, or {@code staleFor} is
     * over, everybody else gets the old value.
     */
    public boolean invalidate(String key, Ttl staleFor) {
        return operations.invalidate(key, staleFor).await();
    }

    public boolean touch(String key, Ttl ttl) {
        return operations.touch(key, ttl).await();
    }

    /** Adds to a decimal counter, or takes from it down to 0. Counters are unsigned. Empty if there is none. */
    public OptionalLong increment(String key, long delta) {
        return operations.count(key, delta).await();
    }

    /** The same, but a missing counter is created as {@code initial}, to which the delta is not added. */
    public long increment(String key, long delta, long initial, Ttl ttl) {
        return operations.count(key, delta, initial, ttl).await();
    }
}
