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
public final class Cache<V> implements CacheOperations<V> {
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

    @Override
    public Optional<V> get(String key) {
        return operations.get(key).await();
    }

    @Override
    public Optional<Item<V>> getItem(String key) {
        return operations.getItem(key).await();
    }

    @Override
    public Optional<V> getAndTouch(String key, Ttl ttl) {
        return operations.getAndTouch(key, ttl).await();
    }

    @Override
    public Map<String, V> getAll(Collection<String> keys) {
        return operations.getAll(keys);
    }

    @Override
    public V getOrLoad(String key, Ttl ttl, Function<? super String, ? extends V> loader) {
        return leases.getOrLoad(key, ttl, loader);
    }

    @Override
    public Optional<V> findOrLoad(String key, Ttl ttl, Function<? super String, Optional<V>> loader) {
        return leases.findOrLoad(key, ttl, loader);
    }

    @Override
    public void set(String key, V value, Ttl ttl) {
        write(key, value, Write.set(ttl));
    }

    @Override
    public boolean add(String key, V value, Ttl ttl) {
        return write(key, value, Write.add(ttl)) == Write.Outcome.STORED;
    }

    @Override
    public Write.Outcome write(String key, V value, Write write) {
        return operations.write(key, value, write);
    }

    @Override
    public boolean delete(String key) {
        return operations.delete(key).await();
    }

    @Override
    public boolean deleteIfUnchanged(String key, long cas) {
        return operations.deleteIfUnchanged(key, cas).await();
    }

    @Override
    public boolean invalidate(String key, Ttl staleFor) {
        return operations.invalidate(key, staleFor).await();
    }

    @Override
    public boolean touch(String key, Ttl ttl) {
        return operations.touch(key, ttl).await();
    }

    @Override
    public OptionalLong increment(String key, long delta) {
        return operations.count(key, delta).await();
    }

    @Override
    public long increment(String key, long delta, long initial, Ttl ttl) {
        return operations.count(key, delta, initial, ttl).await();
    }
}
