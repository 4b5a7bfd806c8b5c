package dev.larder.placement.sizing;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A model of a node's store that keeps keys and sizes, and no values. It expires and evicts as the store does, but item by
 * item where the store works on segments. It belongs to one thread at a time.
 */
public final class ModelCache<K> {
    /** What the store takes for an item beside its key and value: the header, padding, an index slot and a ghost. */
    public static final int OVERHEAD_BYTES = 32;

    private static final double MIN_SMALL_SHARE = 0.1;
    private static final double MAX_SMALL_SHARE = 0.9;
    private static final double MAIN_REGRET_WEIGHT = 8;
    private static final int MAX_FREQUENCY = 3;
    private static final double EQUAL_WITHIN = 4.0 / 3;
    private static final double FEWEST_READS = 0.25;
    private static final int ONE_REMEMBERED_IN = 4;
    private static final double GOLDEN_RATIO = 0.6180339887498949;

    /** A held item. Its bytes are those of its key and value. */
    public static final class Item {
        private long bytes;
        private long ttlMillis;
        private long deadlineMillis;
        private int frequency;
        private boolean inMain;

        /** The real cache has missed it where this one has not, so the next write is a refill that this one would not get. */
        boolean expectsRefill;

        public long bytes() {
            return bytes;
        }

        /** As it was written with; 0 for never. */
        public long ttlMillis() {
            return ttlMillis;
        }

        private Item copy() {
            var copy = new Item();
            copy.bytes = bytes;
            copy.ttlMillis = ttlMillis;
            copy.deadlineMillis = deadlineMillis;
            copy.frequency = frequency;
            copy.inMain = inMain;
            return copy;
        }
    }

    // All three are in the order of arrival. A ghost is true if the main queue evicted it.
    private final Map<K, Item> small = new LinkedHashMap<>();
    private final Map<K, Item> main = new LinkedHashMap<>();
    private final Map<K, Boolean> ghosts = new LinkedHashMap<>();

    private final long capacityBytes;
    private long usedBytes;
    private long smallBytes;
    private double smallShare = MIN_SMALL_SHARE;
    private long earliestDeadline = Long.MAX_VALUE;
    private int writesSinceSweep;
    private double rounding;
    private int farShort;

    public ModelCache(long capacityBytes) {
        this.capacityBytes = capacityBytes;
    }

    public long capacityBytes() {
        return capacityBytes;
    }

    public long usedBytes() {
        return usedBytes;
    }

    public int size() {
        return small.size() + main.size();
    }

    /** Those that are next to be evicted come first. */
    public List<K> keys() {
        return Stream.concat(small.keySet().stream(), main.keySet().stream()).toList();
    }

    /** Does not count as a read. */
    public @Nullable Item find(K key, long nowMillis) {
        Item item = main.get(key);
        item = item != null ? item : small.get(key);
        if (item != null && item.deadlineMillis <= nowMillis) {
            remove(key);
            return null;
        }
        return item;
    }

    public @Nullable Item read(K key, long nowMillis) {
        Item item = find(key, nowMillis);
        if (item != null) {
            item.frequency = Math.min(MAX_FREQUENCY, item.frequency + 1);
        }
        return item;
    }

    public void write(K key, long bytes, long ttlMillis, long nowMillis) {
        Item item = find(key, nowMillis);
        if (bytes + OVERHEAD_BYTES > capacityBytes) {
            remove(key);
            return;
        }
        if (item == null) {
            item = new Item();
            item.inMain = regrets(key);
        } else {
            // The store overwrites a value of the same size in place, and spares it once.
            item.frequency = Math.max(item.frequency, item.bytes == bytes ? 1 : 0);
            remove(key);
        }
        item.bytes = bytes;
        renew(item, ttlMillis, nowMillis);
        writesSinceSweep++;
        makeRoom(bytes + OVERHEAD_BYTES, nowMillis);
        add(key, item);
    }

    public void touch(K key, long ttlMillis, long nowMillis) {
        Item item = read(key, nowMillis);
        if (item != null) {
            renew(item, ttlMillis, nowMillis);
        }
    }

    /** Takes an item over from another cache, with what is left of its TTL. */
    public void adopt(K key, Item item, long nowMillis) {
        write(key, item.bytes, item.ttlMillis == 0 ? 0 : Math.max(1, item.deadlineMillis - nowMillis), nowMillis);
    }

    private void renew(Item item, long ttlMillis, long nowMillis) {
        item.ttlMillis = ttlMillis;
        item.deadlineMillis = ttlMillis == 0 ? Long.MAX_VALUE : nowMillis + Math.min(ttlMillis, Long.MAX_VALUE / 2);
        earliestDeadline = Math.min(earliestDeadline, item.deadlineMillis);
    }

    /** Whether the key was evicted lately. If so, the queue that evicted it grows. */
    private boolean regrets(K key) {
        Boolean fromMain = ghosts.remove(key);
        if (fromMain != null) {
            double share = smallShare + (fromMain ? -MAIN_REGRET_WEIGHT : 1) / (size() + 1);
            smallShare = Math.max(MIN_SMALL_SHARE, Math.min(MAX_SMALL_SHARE, share));
        }
        return fromMain != null;
    }

    private void add(K key, Item item) {
        (item.inMain ? main : small).put(key, item);
        count(item, 1);
    }

    private void count(Item item, int sign) {
        usedBytes += sign * (item.bytes + OVERHEAD_BYTES);
        smallBytes += item.inMain ? 0 : sign * (item.bytes + OVERHEAD_BYTES);
    }

    public void remove(K key) {
        Item item = main.remove(key);
        item = item != null ? item : small.remove(key);
        if (item != null) {
            count(item, -1);
        }
    }

    public void removeIf(Predicate<K> unwanted) {
        keys().stream().filter(unwanted).forEach(this::remove);
        ghosts.keySet().removeIf(unwanted);
    }

    private void makeRoom(long bytes, long nowMillis) {
        if (usedBytes + bytes > capacityBytes && earliestDeadline <= nowMillis && writesSinceSweep > size() / 32) {
            sweep(nowMillis);
        }
        while (usedBytes + bytes > capacityBytes) {
            evictOrPromote(main.isEmpty() || (double) smallBytes > smallShare * (double) usedBytes ? small : main);
        }
    }

    private void sweep(long nowMillis) {
        writesSinceSweep = 0;
        earliestDeadline = Long.MAX_VALUE;
        for (K key : keys()) {
            Item item = find(key, nowMillis);
            earliestDeadline = Math.min(earliestDeadline, item == null ? Long.MAX_VALUE : item.deadlineMillis);
        }
    }

    private void evictOrPromote(Map<K, Item> queue) {
        Map.Entry<K, Item> oldest = queue.entrySet().iterator().next();
        K key = oldest.getKey();
        Item item = oldest.getValue();
        int needed = Math.max(item.inMain ? 0 : 1, readsNeeded(item));
        queue.remove(key);
        count(item, -1);
        if (item.frequency >= needed) {
            item.frequency = item.inMain ? item.frequency - needed : 0;
            item.inMain = true;
            add(key, item);
            return;
        }
        if (needed - item.frequency <= 1 || ++farShort % ONE_REMEMBERED_IN == 0) {
            ghosts.put(key, item.inMain);
        }
        while (ghosts.size() > size()) {
            ghosts.remove(ghosts.keySet().iterator().next());
        }
    }

    /** As in the store, an item that is far from the mean size needs reads in proportion, and fractions are rounded fairly. */
    private int readsNeeded(Item item) {
        double multiple = (double) (item.bytes + OVERHEAD_BYTES) * size() / (double) usedBytes;
        double reads = Math.max(multiple / EQUAL_WITHIN, Math.min(1, multiple * EQUAL_WITHIN));
        rounding = (rounding + GOLDEN_RATIO) % 1;
        return (int) Math.min(MAX_FREQUENCY, Math.max(FEWEST_READS, reads) + rounding);
    }

    /** A cache of another size, with as many of this one's items as fit. */
    ModelCache<K> resized(long newCapacityBytes, Predicate<K> kept, long nowMillis) {
        var copy = new ModelCache<K>(newCapacityBytes);
        copy.smallShare = smallShare;
        copy.earliestDeadline = earliestDeadline;
        for (Map<K, Item> queue : List.of(small, main)) {
            queue.forEach((key, item) -> {
                if (kept.test(key)) {
                    copy.add(key, item.copy());
                }
            });
        }
        copy.ghosts.putAll(ghosts);
        copy.ghosts.keySet().removeIf(kept.negate());
        copy.makeRoom(0, nowMillis);
        return copy;
    }
}
