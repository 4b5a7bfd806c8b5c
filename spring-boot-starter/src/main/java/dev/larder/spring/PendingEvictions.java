package dev.larder.spring;

import dev.larder.client.Cache;
import dev.larder.client.Codec;
import dev.larder.client.LarderClient;
import dev.larder.client.LarderException;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentMap;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/**
 * The keys of one cache whose eviction or replacement failed. The servers may still have their old values, so this process
 * does not read them until it has deleted them.
 */
final class PendingEvictions {
    /** Past this many, the whole cache is cleared instead. */
    private static final int MAX_KEYS = 100_000;

    private final LarderClient client;
    private final Cache<byte[]> items;
    private final String prefix;

    // Each failure leaves a new object, so that a deletion which began before it does not settle it.
    private final ConcurrentMap<String, Object> keys = new ConcurrentHashMap<>();
    private final AtomicReference<@Nullable Object> all = new AtomicReference<>();

    PendingEvictions(LarderClient client, String prefix) {
        this.client = client;
        this.prefix = prefix;
        items = client.cache(Codec.bytes());
    }

    void add(String key) {
        if (keys.size() < MAX_KEYS) {
            keys.put(key, new Object());
        } else {
            addAll();
        }
    }

    void addAll() {
        all.set(new Object());
    }

    boolean covers(String key) {
        return keys.containsKey(key) || all.get() != null;
    }

    /** What still fails stays pending. A failure does not end the pass, since other keys may be on other servers. */
    void retry() {
        Map<String, Object> due = Map.copyOf(keys);
        Object cleared = all.get();
        if (cleared != null && succeeds(() -> client.flushPrefix(prefix))) {
            due.forEach(keys::remove);
            all.compareAndSet(cleared, null);
            return;
        }
        CompletableFuture.allOf(due.entrySet().stream()
                        .map(each -> items.async()
                                .delete(each.getKey())
                                .handle((existed, failure) ->
                                        failure == null && keys.remove(each.getKey(), each.getValue())))
                        .toArray(CompletableFuture<?>[]::new))
                .join();
    }

    private static boolean succeeds(Runnable call) {
        try {
            call.run();
            return true;
        } catch (LarderException e) {
            return false;
        }
    }
}
