package dev.larder.store;

import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.util.Objects;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * One thread's handle on the store. {@link #open} locks a key, so that everything up to {@link #close} is one atomic
 * step; nothing in between may block. A write returns false when memory is full, and has then changed nothing: close,
 * call {@link #makeRoom}, and begin the step again.
 */
public final class Cursor implements AutoCloseable {
    private static final int SCAN_PREFETCH_SLOTS = 256;

    private final Store store;
    private final Reclaimer reclaimer;
    final ItemWriter writer;
    private final NewValue shortValue;
    private final NewValue directValue;

    Shard shard;
    private byte[] key = {};
    private int keyLength;
    private long hash;
    private long nowMillis;
    long item;
    long header;
    private boolean foundExpired;

    /** The number of the latest flush of a prefix when the key was opened. */
    private long flushSeen;

    private byte[] scratchKey = {};
    private long[] upcoming = {};

    /** Keeps the compiler from dropping loads that are made only to warm the processor's cache. */
    long touched;

    Cursor(Store store) {
        this.store = store;
        reclaimer = new Reclaimer(store);
        writer = new ItemWriter(store);
        shortValue = new NewValue(store);
        directValue = new NewValue(store);
        shard = store.shards[0];
    }

    /**
     * Warms the processor's cache for keys about to be opened, so that their cache misses overlap. The loads have loops
     * to themselves, because the processor looks only so many instructions ahead.
     */
    public void prefetch(long[] hashes, int count) {
        if (upcoming.length < count) {
            upcoming = new long[hashes.length];
        }
        long[] addresses = upcoming;
        long sum = 0;
        for (int i = 0; i < count; i++) {
            addresses[i] = store.shardOf(hashes[i]).index.likelySlot(hashes[i]);
        }
        for (int i = 0; i < count; i++) {
            sum += Memory.getLong(addresses[i]) + Memory.getLong(addresses[i] + 32);
        }
        for (int i = 0; i < count; i++) {
            addresses[i] = Index.likelyItem(store.pages, hashes[i], addresses[i]);
        }
        for (int i = 0; i < count; i++) {
            sum += Memory.getLong(addresses[i]) + Memory.getLong(addresses[i] + 64) + Memory.getLong(addresses[i] + 96);
        }
        touched = sum;
    }

    /** Locks the key, whose {@code hash} is from {@link Store#hash}, and says whether it has an item. */
    public boolean open(byte[] key, int keyLength, long hash, long nowMillis) {
        this.key = key;
        this.keyLength = keyLength;
        this.hash = hash;
        this.nowMillis = nowMillis;
        shard = store.shardOf(hash);
        shard.enter(nowMillis);
        flushSeen = store.prefixFlushes.latest();
        moveTo(flushSeen > shard.prefixes.done() ? findUnlessFlushed() : shard.index.find(hash, key, keyLength));
        foundExpired = item != 0 && deadline() <= nowMillis;
        if (foundExpired) {
            shard.removeExpired(hash, item);
            moveTo(0);
        }
        return item != 0;
    }

    private long findUnlessFlushed() {
        // A thread that held the lock already may have another of the shard's items open.
        if (shard.prefixes.rewrittenKeys() > Store.MAX_REWRITTEN_KEYS / store.shards.length
                && shard.lock.getHoldCount() == 1) {
            shard.prefixes.step(store, scratchKey());
        }
        long found = shard.index.find(hash, key, keyLength);
        if (found != 0 && shard.prefixes.isDead(found, key, keyLength, hash)) {
            shard.removeFlushed(hash, found);
            return 0;
        }
        return found;
    }

    private byte[] scratchKey() {
        scratchKey = scratchKey.length == 0 ? new byte[Store.MAX_KEY_BYTES] : scratchKey;
        return scratchKey;
    }

    @Override
    public void close() {
        shard.lock.unlock();
    }

    /** Frees what the last refused write needs. Returns false if that cannot be done. */
    public boolean makeRoom() {
        return reclaimer.makeRoom(writer.pagesWanted, nowMillis);
    }

    /** Whether {@link #open} missed because the item's time was up. */
    public boolean foundExpired() {
        return foundExpired;
    }

    public int flags() {
        return Item.flags(item, header);
    }

    public long cas() {
        return Item.cas(item);
    }

    /** On the clock that {@link #open} is given, or {@link Store#NEVER}. */
    public long deadline() {
        return Item.deadline(item, header);
    }

    public int idleSeconds() {
        return Item.idleSeconds(header, nowMillis);
    }

    public boolean wasFetched() {
        return Item.has(header, Item.FETCHED);
    }

    /** Whether the value is not a string of the user's. Its flags then say what it is. */
    public boolean isCollection() {
        return Item.has(header, Item.COLLECTION);
    }

    /** For after {@link #put}. */
    public void markCollection() {
        updateHeader(header | Item.COLLECTION);
    }

    /** The memory that the item takes, with its slot in the index. */
    public long bytesTaken() {
        return Long.BYTES + Item.inlineOffset(header) + valueLength();
    }

    public boolean isStale() {
        return Item.has(header, Item.STALE);
    }

    /** Whether a client has been told to refill the item. */
    public boolean tokenSent() {
        return Item.has(header, Item.TOKEN_SENT);
    }

    public long valueLength() {
        return ((long) Item.chainPages(item, header) << store.pages.shift) + tailLength();
    }

    public byte[] copyKey() {
        byte[] copy = new byte[Item.keyLength(header)];
        copyKey(copy);
        return copy;
    }

    /** Returns the key's length. */
    public int copyKey(byte[] target) {
        int length = Item.keyLength(header);
        Memory.read(item + Item.keyOffset(header), target, 0, length);
        return length;
    }

    /** Copies the whole value under the lock. Long values are better {@linkplain #pin pinned}. */
    public void copyValue(byte[] target, int offset) {
        int page = Item.chain(item, header);
        for (int left = Item.chainPages(item, header); left > 0; left--) {
            Memory.read(store.pages.address(page), target, offset, store.pages.pageBytes);
            offset += store.pages.pageBytes;
            page = store.pages.get(page, Pages.IntField.NEXT);
        }
        copyTail(target, offset);
    }

    private void copyTail(byte[] target, int offset) {
        for (long record = item; record != 0; ) {
            long recordHeader = Item.header(record);
            Memory.read(record + Item.inlineOffset(recordHeader), target, offset, Item.inlineLength(recordHeader));
            offset += Item.inlineLength(recordHeader);
            record = Item.nextFragment(record, recordHeader);
        }
    }

    /** Returns null if readers and uploads already hold as much memory as they may. */
    public @Nullable PinnedValue pin() {
        return pin(ByteBuffer.allocate(tailLength()));
    }

    /** The bytes of the value that are not in whole pages, and that a reader must therefore have a copy of. */
    public int tailLength() {
        return Item.tailLength(item, header);
    }

    /** Like {@link #pin()}, with the reader's own buffer, which is just as long as the {@linkplain #tailLength tail}. */
    public @Nullable PinnedValue pin(ByteBuffer tail) {
        int chain = Item.chain(item, header);
        if (chain != 0 && !store.pool.tryAddReader(chain)) {
            return null;
        }
        MemorySegment target = MemorySegment.ofBuffer(tail);
        int offset = 0;
        for (long record = item; record != 0; record = Item.nextFragment(record, Item.header(record))) {
            long recordHeader = Item.header(record);
            Memory.read(record + Item.inlineOffset(recordHeader), target, offset, Item.inlineLength(recordHeader));
            offset += Item.inlineLength(recordHeader);
        }
        return new PinnedValue(store, chain, Item.chainPages(item, header), tail);
    }

    /** Whether the item still has a value that was pinned and is not yet closed. A CAS token cannot tell that. */
    public boolean stillHas(PinnedValue pinned) {
        byte[] tail = new byte[tailLength()];
        copyTail(tail, 0);
        return pinned.consistsOf(Item.chain(item, header), ByteBuffer.wrap(tail));
    }

    /** Counts a read, for eviction and for what the meta flags report. */
    public void markRead() {
        int frequency = Math.min(Item.MAX_FREQUENCY, Item.frequency(header) + 1);
        updateHeader(Item.withAccessAt(Item.withFrequency(header, frequency), nowMillis) | Item.FETCHED);
    }

    public void mark(boolean stale, boolean tokenSent) {
        long others = header & ~(Item.STALE | Item.TOKEN_SENT);
        updateHeader(others | (stale ? Item.STALE : 0) | (tokenSent ? Item.TOKEN_SENT : 0));
    }

    /** Gives a restored item the history it had. */
    public void backdate(int idleSeconds, boolean fetched) {
        long dated = Item.withAccessAt(header, nowMillis - idleSeconds * 1000L);
        updateHeader(fetched ? Item.withFrequency(dated, 1) | Item.FETCHED : dated);
    }

    /** Replaces the token that {@link #put} gave. */
    public void cas(long cas) {
        Item.cas(item, cas);
    }

    public void renewCas() {
        cas(shard.nextCas());
    }

    public boolean expireAt(long deadline) {
        if (!Item.has(header, Item.HAS_DEADLINE)) {
            if (deadline == Store.NEVER) {
                return true;
            }
            long copy = writer.addDeadlineField(shard, hash, item);
            if (copy == 0) {
                return false;
            }
            moveTo(copy);
        }
        Item.deadline(item, header, deadline);
        shard.noteDeadline(item, deadline);
        return true;
    }

    /** Stores a value under the open key, with a new CAS token and no marks. */
    public boolean put(NewValue value, int flags, long deadline) {
        long stored = writer.put(shard, hash, key, keyLength, item, value, flags, deadline);
        if (stored == 0) {
            return false;
        }
        moveTo(stored);
        shard.prefixes.written(key, keyLength, hash, flushSeen);
        updateHeader(Item.withAccessAt(header, nowMillis));
        renewCas();
        return true;
    }

    public void remove() {
        shard.remove(hash, item);
        moveTo(0);
    }

    /**
     * Readies bytes for {@link #put}, while closed; the array must not change until the result is closed. Less than a
     * page allocates nothing, and there is one such value at a time. Returns null if there is no room.
     */
    public @Nullable NewValue prepare(byte[] bytes, int offset, int length, long nowMillis) {
        int tailLength = length & (store.pages.pageBytes - 1);
        NewValue value = shortValue;
        if (length > tailLength) {
            try (Upload upload = beginUpload()) {
                if (!upload.write(bytes, offset, length - tailLength, nowMillis)) {
                    return null;
                }
                value = upload.finish();
            }
        }
        value.tail(bytes, offset + length - tailLength, tailLength);
        return value;
    }

    /** Puts up to {@link Store#MAX_SHORT_VALUE_BYTES} from the start of an array. */
    public boolean put(byte[] bytes, int length, int flags, long deadline) {
        try (directValue) {
            directValue.tail(bytes, 0, Objects.checkIndex(length, Store.MAX_SHORT_VALUE_BYTES + 1));
            return put(directValue, flags, deadline);
        }
    }

    public Upload beginUpload() {
        return new Upload(store, reclaimer);
    }

    /**
     * Shows about {@code limit} items to the visitor, which may read this cursor but not write. Returns the position to
     * go on from. A scan starts and ends at 0, and shows exactly once each item that is present throughout.
     */
    public long scan(long position, int limit, long nowMillis, Consumer<Cursor> visitor) {
        this.nowMillis = nowMillis;
        int tag = (int) (position & ((1 << Index.TAG_BITS) - 1));
        for (long number = position >>> Index.TAG_BITS; number < store.shards.length; number++, tag = 0) {
            shard = store.shards[(int) number];
            shard.enter(nowMillis);
            try {
                Index index = shard.index;
                int i = index.size() == 0 ? index.slotCount() : index.firstAtOrAfter(tag);
                prefetchItems(index, i, Math.min(limit, SCAN_PREFETCH_SLOTS));
                for (; i < index.slotCount(); i++) {
                    long slot = index.slot(i);
                    if (slot == 0) {
                        continue;
                    }
                    if (limit-- <= 0 && Index.tag(slot) != tag) {
                        return number << Index.TAG_BITS | Index.tag(slot);
                    }
                    tag = Index.tag(slot);
                    moveTo(index.item(slot));
                    if (deadline() > nowMillis
                            && !(shard.prefixes.isDue() && shard.prefixes.isDead(item, store, scratchKey()))) {
                        visitor.accept(this);
                    }
                }
            } finally {
                close();
            }
        }
        return 0;
    }

    /** A scan meets items in the order of their hashes, which is all over the memory. */
    private void prefetchItems(Index index, int fromSlot, int items) {
        long sum = 0;
        for (int i = fromSlot, end = Math.min(index.slotCount(), fromSlot + items + items / 4); i < end; i++) {
            sum += Memory.getLong(index.item(index.slot(i)) + 16);
        }
        touched = sum;
    }

    private void moveTo(long address) {
        item = address;
        header = address == 0 ? 0 : Item.header(address);
    }

    private void updateHeader(long updated) {
        if (updated != header) {
            header = updated;
            Item.header(item, updated);
        }
    }
}
