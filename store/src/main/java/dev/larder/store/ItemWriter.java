package dev.larder.store;

/** Writes items into a shard whose lock the caller holds. A write that finds no room changes nothing. */
final class ItemWriter {
    /** An item, its longest key and its fragments span at most this many new segments. */
    private static final int SEGMENTS_PER_ITEM = 3;
    /** A value above this part of the cache would overflow the small queue by itself, and be the next to go. */
    private static final int MAIN_QUEUE_DIVISOR = 64;

    /** After a write that returned 0: how many free pages it needs. */
    int pagesWanted;

    private final Store store;
    private final int maxInline;

    ItemWriter(Store store) {
        this.store = store;
        maxInline = store.pages.pageBytes / 16 - Item.FRAGMENT_HEADER_BYTES;
    }

    /** Stores a value in place of {@code old}, which may be 0. Returns the item's address; its CAS is not yet set. */
    long put(Shard shard, long hash, byte[] key, int keyLength, long old, NewValue value, int flags, long deadline) {
        long state = (flags != 0 ? Item.HAS_FLAGS : 0)
                | (deadline != Store.NEVER ? Item.HAS_DEADLINE : 0)
                | (value.chain != 0 || value.tailLength > maxInline ? Item.EXTENDED : 0);
        long header = Item.newHeader(state, keyLength, Math.min(value.tailLength, maxInline));
        long oldHeader = old == 0 ? 0 : Item.header(old);
        long item;
        if (old != 0 && fitsExactly(old, oldHeader, header, value)) {
            // The old record may be next in line for eviction; a frequency of 1 gives the new value a full round.
            item = old;
            fill(item, Item.withFrequency(header, Math.max(1, Item.frequency(oldHeader))), key, value, flags, deadline);
            refillFragments(item, header, value);
            if (value.chain != 0) {
                replaceChain(item, Item.chain(item, header), value);
            }
        } else {
            if (old == 0 && shard.index.isFull()) {
                pagesWanted = shard.tryGrowIndex();
                if (pagesWanted > 0) {
                    return 0;
                }
            }
            Ghosts.Origin origin = old == 0 ? shard.ghosts.recall(hash) : Ghosts.Origin.NONE;
            SegmentQueue queue = queueFor(shard, old, origin, value);
            item = shard.append(queue, Item.size(header));
            pagesWanted = 1;
            if (item == 0) {
                return 0;
            }
            fill(item, Item.withFrequency(header, Item.frequency(oldHeader)), key, value, flags, deadline);
            if (Item.has(header, Item.EXTENDED) && !extend(shard, queue, item, value)) {
                return 0;
            }
            if (old == 0) {
                shard.spaces.added(key, keyLength, item);
            }
            link(shard, hash, old, item, origin);
        }
        shard.noteDeadline(item, deadline);
        shard.stored++;
        return item;
    }

    /** Readers take copies of an item's records, so those can be written over. */
    private static boolean fitsExactly(long old, long oldHeader, long header, NewValue value) {
        return Item.size(oldHeader) == Item.size(header)
                && !Item.has(header ^ oldHeader, Item.EXTENDED)
                && Item.chainPages(old, oldHeader) == value.chainPages
                && Item.tailLength(old, oldHeader) == value.tailLength;
    }

    /** The old chain may have readers, and is freed when the last of them has finished. */
    private void replaceChain(long item, int oldChain, NewValue value) {
        Item.replaceChain(item, value.chain);
        store.pool.publish(value.chain);
        store.pool.withdraw(oldChain);
    }

    private static void refillFragments(long item, long header, NewValue value) {
        int offset = Item.inlineLength(header);
        for (long fragment = Item.nextFragment(item, header);
                fragment != 0;
                fragment = Item.nextFragment(fragment, Item.FRAGMENT)) {
            int length = Item.inlineLength(Item.header(fragment));
            value.copyTail(offset, fragment + Item.FRAGMENT_HEADER_BYTES, length);
            offset += length;
        }
    }

    /** Copies an item that has no deadline field to a record with one. Returns the new address. */
    long addDeadlineField(Shard shard, long hash, long item) {
        long header = Item.header(item);
        long copy = shard.append(shard.queueOf(store.pages.pageAt(item)), Item.size(header) + Item.DEADLINE_BYTES);
        pagesWanted = 1;
        if (copy != 0) {
            int split = Item.deadlineOffset(header);
            Memory.copy(item, copy, split);
            Memory.copy(item + split, copy + split + Item.DEADLINE_BYTES, Item.size(header) - split);
            Item.header(copy, header | Item.HAS_DEADLINE);
            shard.succeed(item, header, copy);
            shard.index.replace(hash, item, copy);
        }
        return copy;
    }

    private SegmentQueue queueFor(Shard shard, long old, Ghosts.Origin origin, NewValue value) {
        if (origin != Ghosts.Origin.NONE || value.chainPages > store.pool.limit() / MAIN_QUEUE_DIVISOR) {
            return shard.main;
        }
        return old == 0 ? shard.small : shard.queueOf(store.pages.pageAt(old));
    }

    private static void fill(long item, long header, byte[] key, NewValue value, int flags, long deadline) {
        Item.header(item, header);
        if (deadline != Store.NEVER) {
            Item.deadline(item, header, deadline);
        }
        if (flags != 0) {
            Item.flags(item, header, flags);
        }
        Memory.write(item + Item.keyOffset(header), key, 0, Item.keyLength(header));
        value.copyTail(0, item + Item.inlineOffset(header), Item.inlineLength(header));
    }

    private boolean extend(Shard shard, SegmentQueue queue, long item, NewValue value) {
        Item.extension(item, 0, 0, value.tailLength);
        long last = item;
        for (int done = maxInline; done < value.tailLength; done += maxInline) {
            int length = Math.min(maxInline, value.tailLength - done);
            long fragment = shard.append(queue, Item.FRAGMENT_HEADER_BYTES + length);
            if (fragment == 0) {
                shard.discard(item);
                pagesWanted = SEGMENTS_PER_ITEM;
                return false;
            }
            Item.header(fragment, Item.newHeader(Item.FRAGMENT, 0, length));
            value.copyTail(done, fragment + Item.FRAGMENT_HEADER_BYTES, length);
            Item.link(fragment, 0);
            Item.link(last, fragment);
            last = fragment;
        }
        if (value.chain != 0) {
            long first = Item.nextFragment(item, Item.EXTENDED);
            Item.extension(item, value.chain, value.chainPages, value.tailLength);
            Item.link(item, first);
            shard.countChain(item, value.chainPages);
            store.pool.publish(value.chain);
        }
        return true;
    }

    private void link(Shard shard, long hash, long old, long item, Ghosts.Origin origin) {
        if (old != 0) {
            shard.index.replace(hash, old, item);
            shard.discard(old);
            return;
        }
        shard.index.insert(hash, item);
        if (origin != Ghosts.Origin.NONE) {
            shard.ghosts.forget(hash);
            store.balance.regret(origin, 1.0 / ((long) shard.index.size() * store.shards.length));
        }
    }
}
