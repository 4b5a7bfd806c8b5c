package dev.larder.spring;

import dev.larder.client.Codec;
import dev.larder.client.LarderClient;
import dev.larder.client.LarderException;
import dev.larder.client.Ttl;
import java.io.IOException;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache;
import org.springframework.cache.support.SimpleValueWrapper;

/** One of Spring's caches. Whatever goes wrong with the servers or with a value is a miss, so the application's methods still run. */
final class LarderCache implements Cache {
    private static final System.Logger LOG = System.getLogger(LarderCache.class.getName());
    private static final long WARNING_GAP_NANOS = Duration.ofSeconds(10).toNanos();

    final LongAdder hits = new LongAdder();
    final LongAdder misses = new LongAdder();
    final LongAdder puts = new LongAdder();
    final LongAdder errors = new LongAdder();
    final PendingEvictions pending;

    private final String name;
    private final LarderClient client;
    private final dev.larder.client.Cache<byte[]> items;
    private final CacheKeys keys;
    private final Ttl ttl;
    private final boolean cachesNulls;
    private final JsonValues values;
    private final Executor loaders;
    private final AtomicLong warnedAtNanos = new AtomicLong(System.nanoTime() - WARNING_GAP_NANOS);

    LarderCache(String name, LarderClient client, LarderProperties properties, JsonValues values, Executor loaders) {
        this.name = name;
        this.client = client;
        this.values = values;
        this.loaders = loaders;
        items = client.cache(Codec.bytes());
        keys = properties.keysOf(name);
        ttl = properties.ttlOf(name);
        cachesNulls = properties.cacheNulls();
        pending = new PendingEvictions(client, keys.prefix);
    }

    @Override
    public String getName() {
        return name;
    }

    @Override
    public LarderClient getNativeCache() {
        return client;
    }

    @Override
    public @Nullable ValueWrapper get(Object key) {
        return counted(read(keys.of(key)));
    }

    @Override
    @SuppressWarnings("unchecked")
    public <T> @Nullable T get(Object key, @Nullable Class<T> type) {
        ValueWrapper found = get(key);
        Object value = found == null ? null : found.get();
        if (value != null && type != null && !type.isInstance(value)) {
            throw new IllegalStateException(
                    "the cached value is a " + value.getClass().getName() + ", not a " + type.getName());
        }
        return (T) value;
    }

    /** Of all callers that miss together, in any process, the one with the server's lease loads. */
    @Override
    @SuppressWarnings("unchecked")
    public <T> @Nullable T get(Object key, Callable<T> loader) {
        String item = keys.of(key);
        var loaded = new AtomicReference<@Nullable ValueWrapper>();
        Supplier<ValueWrapper> load = () -> {
            misses.increment();
            var value = new SimpleValueWrapper(call(key, loader));
            loaded.set(value);
            return value;
        };
        if (!pending.covers(item)) {
            try {
                Optional<byte[]> json =
                        items.findOrLoad(item, ttl, missed -> encode(load.get().get()));
                if (loaded.get() != null) {
                    json.ifPresent(stored -> puts.increment());
                } else if (json.isPresent()) {
                    ValueWrapper found = decode(json.get());
                    if (found != null) {
                        hits.increment();
                        return (T) found.get();
                    }
                    delete(item);
                }
            } catch (LarderException e) {
                failed(e);
            }
        }
        ValueWrapper own = loaded.get();
        return (T) (own == null ? load.get() : own).get();
    }

    private static @Nullable Object call(Object key, Callable<?> loader) {
        try {
            return loader.call();
        } catch (Exception e) {
            throw new ValueRetrievalException(key, loader, e);
        }
    }

    @Override
    public CompletableFuture<@Nullable ValueWrapper> retrieve(Object key) {
        return readLater(keys.of(key)).<@Nullable ValueWrapper>thenApply(this::counted);
    }

    /** A hit takes no thread. A miss takes one while it loads, or waits for another caller's value. */
    @Override
    @SuppressWarnings("unchecked")
    public <T> CompletableFuture<T> retrieve(Object key, Supplier<CompletableFuture<T>> loader) {
        return readLater(keys.of(key)).thenCompose(found -> {
            if (found != null) {
                hits.increment();
                return CompletableFuture.completedFuture((T) found.get());
            }
            try {
                return CompletableFuture.supplyAsync(() -> loadWithLease(key, loader), loaders);
            } catch (RejectedExecutionException e) {
                misses.increment();
                return loader.get();
            }
        });
    }

    private <T> @Nullable T loadWithLease(Object key, Supplier<CompletableFuture<T>> loader) {
        try {
            return get(key, () -> loader.get().join());
        } catch (ValueRetrievalException e) {
            throw e.getCause() instanceof CompletionException own ? own : new CompletionException(e.getCause());
        }
    }

    @Override
    public void put(Object key, @Nullable Object value) {
        String item = keys.of(key);
        Optional<byte[]> json = encode(value);
        if (json.isEmpty()) {
            delete(item);
            return;
        }
        try {
            items.set(item, json.get(), ttl);
            puts.increment();
        } catch (LarderException e) {
            pending.add(item);
            failed(e);
        }
    }

    @Override
    public @Nullable ValueWrapper putIfAbsent(Object key, @Nullable Object value) {
        String item = keys.of(key);
        Optional<byte[]> json = encode(value);
        try {
            if (json.isPresent() && items.add(item, json.get(), ttl)) {
                puts.increment();
                return null;
            }
        } catch (LarderException e) {
            failed(e);
        }
        return read(item);
    }

    @Override
    public void evict(Object key) {
        evictIfPresent(key);
    }

    @Override
    public boolean evictIfPresent(Object key) {
        return delete(keys.of(key));
    }

    /** A server that cannot remove a prefix at all is an error in the set-up, and so is thrown. */
    @Override
    public void clear() {
        try {
            client.flushPrefix(keys.prefix);
        } catch (LarderException e) {
            if (e.reason() != LarderException.Reason.UNAVAILABLE && e.reason() != LarderException.Reason.INTERRUPTED) {
                throw e;
            }
            pending.addAll();
            failed(e);
        }
    }

    private boolean delete(String item) {
        try {
            return items.delete(item);
        } catch (LarderException e) {
            pending.add(item);
            failed(e);
            return false;
        }
    }

    private @Nullable ValueWrapper read(String item) {
        try {
            return pending.covers(item)
                    ? null
                    : items.get(item).map(this::decode).orElse(null);
        } catch (LarderException e) {
            failed(e);
            return null;
        }
    }

    private CompletableFuture<@Nullable ValueWrapper> readLater(String item) {
        if (pending.covers(item)) {
            return CompletableFuture.completedFuture(null);
        }
        return items.async().get(item).<@Nullable ValueWrapper>handle((json, failure) -> {
            if (failure != null) {
                failed(failure);
                return null;
            }
            return json.map(this::decode).orElse(null);
        });
    }

    private @Nullable ValueWrapper counted(@Nullable ValueWrapper found) {
        (found == null ? misses : hits).increment();
        return found;
    }

    /** Empty for a value that is not to be cached, or cannot be. */
    private Optional<byte[]> encode(@Nullable Object value) {
        try {
            return value == null && !cachesNulls ? Optional.empty() : Optional.of(values.encode(value));
        } catch (IOException e) {
            failed(e);
            return Optional.empty();
        }
    }

    private @Nullable ValueWrapper decode(byte[] json) {
        try {
            return new SimpleValueWrapper(values.decode(json));
        } catch (IOException e) {
            failed(e);
            return null;
        }
    }

    private void failed(Throwable failure) {
        errors.increment();
        long now = System.nanoTime();
        long last = warnedAtNanos.get();
        if (now - last >= WARNING_GAP_NANOS && warnedAtNanos.compareAndSet(last, now)) {
            LOG.log(System.Logger.Level.WARNING, "the cache " + name + " was passed by: " + failure.getMessage());
        }
    }
}
