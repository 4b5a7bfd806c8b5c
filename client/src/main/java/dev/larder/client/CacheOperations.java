package dev.larder.client;

import java.util.Collection;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.function.Function;

/**
 * The blocking methods of a {@link Cache}. Code that takes this interface can be given a fake in its tests. Any method that a
 * later version adds will have a default.
 */
public interface CacheOperations<V> {
    Optional<V> get(String key);

    /** The value with its flags, TTL and CAS token. */
    Optional<Item<V>> getItem(String key);

    Optional<V> getAndTouch(String key, Ttl ttl);

    /** The hits, in the order of the keys. All nodes are asked at once. */
    Map<String, V> getAll(Collection<String> keys);

    /**
     * Returns the value, and on a miss loads and stores it. Of all callers that miss together, in any process, one
     * runs its loader and the others wait for that value. If the cache is down, the loader's value is returned.
     */
    V getOrLoad(String key, Ttl ttl, Function<? super String, ? extends V> loader);

    /** Like {@link #getOrLoad}, for a loader that may find nothing. Nothing is stored then, and the next caller loads again. */
    Optional<V> findOrLoad(String key, Ttl ttl, Function<? super String, Optional<V>> loader);

    void set(String key, V value, Ttl ttl);

    /** Returns false if there is an item already. */
    boolean add(String key, V value, Ttl ttl);

    /** Any kind of write. A value that outgrows the client's buffer is sent while it is encoded. */
    Write.Outcome write(String key, V value, Write write);

    /** Returns false if there was no item. */
    boolean delete(String key);

    boolean deleteIfUnchanged(String key, long cas);

    /**
     * Marks the item stale. The next {@link #getOrLoad} loads it anew, and until that is done, or {@code staleFor} is
     * over, everybody else gets the old value.
     */
    boolean invalidate(String key, Ttl staleFor);

    boolean touch(String key, Ttl ttl);

    /** Adds to a decimal counter, or takes from it down to 0. Counters are unsigned. Empty if there is none. */
    OptionalLong increment(String key, long delta);

    /** The same, but a missing counter is created as {@code initial}, to which the delta is not added. */
    long increment(String key, long delta, long initial, Ttl ttl);
}
