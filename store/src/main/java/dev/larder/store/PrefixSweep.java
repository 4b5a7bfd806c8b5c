package dev.larder.store;

import java.util.HashMap;
import java.util.Map;

/**
 * Carries out the {@link PrefixFlushes} in one shard. Every method needs the shard's lock.
 *
 * <p>Items have no time of writing. So until a pass over the shard has ended, an item that a flush covers is dead unless
 * its key is noted here as written since.
 */
final class PrefixSweep {
    /** How many slots one step looks at, which takes some tens of microseconds. */
    static final int STEP_SLOTS = 512;

    private final Shard shard;
    private final PrefixFlushes flushes;

    /** For the hash of each key that was written since a flush covered it, the number of that flush. */
    private Map<Long, Long> rewritten = new HashMap<>();

    /** No item is left of the flushes up to this number. It is also read without the lock. */
    private volatile long done;

    /** The pass under way will have dealt with the flushes up to this number. */
    private long target;

    private int nextTag;

    PrefixSweep(Shard shard, PrefixFlushes flushes) {
        this.shard = shard;
        this.flushes = flushes;
    }

    boolean isDue() {
        return done < flushes.latest();
    }

    long done() {
        return done;
    }

    int rewrittenKeys() {
        return rewritten.size();
    }

    /** An item that is only to lose some flags loses them here, and gets a new token. */
    boolean isDead(long item, byte[] key, int keyLength, long hash) {
        long header = Item.header(item);
        int flags = Item.flags(item, header);
        PrefixFlushes.Flush flush = flushes.covering(key, keyLength, flags);
        if (!applies(flush, hash)) {
            return false;
        }
        if (applies(flushes.covering(key, keyLength, 0), hash)) {
            return true;
        }
        Item.flags(item, header, flags & ~flush.flags());
        Item.cas(item, shard.nextCas());
        return false;
    }

    private boolean applies(PrefixFlushes.Flush flush, long hash) {
        return flush.number() > done && flush.number() > rewritten.getOrDefault(hash, 0L);
    }

    /** Like the other, for an item whose key is yet to be read into the scratch array. */
    boolean isDead(long item, Store store, byte[] scratch) {
        long header = Item.header(item);
        int keyLength = Item.keyLength(header);
        Memory.read(item + Item.keyOffset(header), scratch, 0, keyLength);
        return flushes.covering(scratch, keyLength, Item.flags(item, header)).number() > done
                && isDead(item, scratch, keyLength, store.hash(scratch, keyLength));
    }

    /** {@code seen} is the latest flush as of the moment when the key was opened. */
    void written(byte[] key, int keyLength, long hash, long seen) {
        if (seen > done && flushes.covering(key, keyLength, -1).number() > done) {
            rewritten.put(hash, seen);
        }
    }

    /** Removes the dead among the next few items. Nobody may have an item of the shard open. */
    void step(Store store, byte[] scratch) {
        if (target == done) {
            target = flushes.latest();
            nextTag = 0;
        }
        Index index = shard.index;
        int at = index.size() == 0 ? index.slotCount() : index.firstAtOrAfter(nextTag);
        for (int left = STEP_SLOTS; at < index.slotCount(); left--) {
            long slot = index.slot(at);
            if (slot != 0 && left <= 0 && Index.tag(slot) != nextTag) {
                nextTag = Index.tag(slot);
                return;
            }
            nextTag = slot == 0 ? nextTag : Index.tag(slot);
            if (slot != 0 && isDead(index.item(slot), store, scratch)) {
                // The removal pulls the next slots forward, so the walk stays where it is.
                long item = index.item(slot);
                shard.removeFlushed(store.hash(scratch, Item.keyLength(Item.header(item))), item);
            } else {
                at++;
            }
        }
        done = target;
        rewritten.values().removeIf(number -> number <= target);
        rewritten = new HashMap<>(rewritten);
    }
}
