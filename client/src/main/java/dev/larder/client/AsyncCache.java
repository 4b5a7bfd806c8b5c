package dev.larder.client;

import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.Function;

/**
 * The methods of {@link Cache}, returning futures that complete on the client's executor.
 *
 * <p>Calls on one key take effect in the order they were made, except that {@link #getAll} and {@link #getOrLoad} may
 * come later. A call waits only if 16 MiB of others are outstanding. Values are encoded whole, by the calling thread.
 */
public final class AsyncCache<V> {
    private final Operations<V> operations;
    private final Leases<V> leases;
    private final Executor executor;

    AsyncCache(Operations<V> operations, Leases<V> leases, Executor executor) {
        this.operations = operations;
        this.leases = leases;
        this.executor = executor;
    }

    public CompletableFuture<Optional<V>> get(String key) {
        return operations.get(key).future(executor);
    }

    public CompletableFuture<Optional<Item<V>>> getItem(String key) {
        return operations.getItem(key).future(executor);
    }

    public CompletableFuture<Optional<V>> getAndTouch(String key, Ttl ttl) {
        return operations.getAndTouch(key, ttl).future(executor);
    }

    public CompletableFuture<Map<String, V>> getAll(Collection<String> keys) {
        List<String> copy = List.copyOf(keys);
        return CompletableFuture.supplyAsync(() -> operations.getAll(copy), executor);
    }

    /** The loader, and any waiting for another caller's, take a thread of the executor. */
    public CompletableFuture<V> getOrLoad(String key, Ttl ttl, Function<? super String, ? extends V> loader) {
        return CompletableFuture.supplyAsync(() -> leases.getOrLoad(key, ttl, loader), executor);
    }

    public CompletableFuture<Optional<V>> findOrLoad(
            String key, Ttl ttl, Function<? super String, Optional<V>> loader) {
        return CompletableFuture.supplyAsync(() -> leases.findOrLoad(key, ttl, loader), executor);
    }

    public CompletableFuture<Void> set(String key, V value, Ttl ttl) {
        return write(key, value, Write.set(ttl)).thenAccept(outcome -> {});
    }

    public CompletableFuture<Boolean> add(String key, V value, Ttl ttl) {
        return write(key, value, Write.add(ttl)).thenApply(outcome -> outcome == Write.Outcome.STORED);
    }

    public CompletableFuture<Write.Outcome> write(String key, V value, Write write) {
        return operations.startWrite(key, value, write).future(executor);
    }

    public CompletableFuture<Boolean> delete(String key) {
        return operations.delete(key).future(executor);
    }

    public CompletableFuture<Boolean> deleteIfUnchanged(String key, long cas) {
        return operations.deleteIfUnchanged(key, cas).future(executor);
    }

    public CompletableFuture<Boolean> invalidate(String key, Ttl staleFor) {
        return operations.invalidate(key, staleFor).future(executor);
    }

    public CompletableFuture<Boolean> touch(String key, Ttl ttl) {
        return operations.touch(key, ttl).future(executor);
    }

    public CompletableFuture<OptionalLong> increment(String key, long delta) {
        return operations.count(key, delta).future(executor);
    }

    public CompletableFuture<Long> increment(String key, long delta, long initial, Ttl ttl) {
        return operations.count(key, delta, initial, ttl).future(executor);
    }
}
