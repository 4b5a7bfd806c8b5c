package dev.larder.spring;

import dev.larder.client.LarderClient;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.springframework.cache.CacheManager;
import org.springframework.scheduling.concurrent.CustomizableThreadFactory;

/** Makes each cache when it is first asked for, and repeats their failed evictions. */
final class LarderCacheManager implements CacheManager, AutoCloseable {
    private static final int MAX_LOADING_THREADS = 256;
    private static final long RETRY_MILLIS = 250;

    private final LarderClient client;
    private final LarderProperties properties;
    private final JsonValues values;
    private final Map<String, LarderCache> caches = new ConcurrentHashMap<>();
    private final List<Consumer<LarderCache>> listeners = new ArrayList<>();
    private final ExecutorService loaders = new ThreadPoolExecutor(
            0, MAX_LOADING_THREADS, 1, TimeUnit.MINUTES, new SynchronousQueue<>(), daemons("larder-load-"));
    private final ScheduledExecutorService retries =
            Executors.newSingleThreadScheduledExecutor(daemons("larder-evict-"));

    LarderCacheManager(LarderClient client, LarderProperties properties, JsonValues values) {
        this.client = client;
        this.properties = properties;
        this.values = values;
        properties.caches().keySet().forEach(this::getCache);
        retries.scheduleWithFixedDelay(this::retryEvictions, RETRY_MILLIS, RETRY_MILLIS, TimeUnit.MILLISECONDS);
    }

    private static CustomizableThreadFactory daemons(String name) {
        var threads = new CustomizableThreadFactory(name);
        threads.setDaemon(true);
        return threads;
    }

    private void retryEvictions() {
        caches.values().forEach(cache -> cache.pending.retry());
    }

    @Override
    public LarderCache getCache(String name) {
        LarderCache known = caches.get(name);
        return known == null ? create(name) : known;
    }

    private synchronized LarderCache create(String name) {
        return caches.computeIfAbsent(name, missing -> {
            var cache = new LarderCache(name, client, properties, values, loaders);
            listeners.forEach(listener -> listener.accept(cache));
            return cache;
        });
    }

    /** Tells the listener of each cache, now and later. */
    synchronized void onEachCache(Consumer<LarderCache> listener) {
        listeners.add(listener);
        caches.values().forEach(listener);
    }

    @Override
    public Collection<String> getCacheNames() {
        return Set.copyOf(caches.keySet());
    }

    @Override
    public void close() {
        retries.shutdownNow();
        loaders.shutdown();
        retryEvictions();
    }
}
