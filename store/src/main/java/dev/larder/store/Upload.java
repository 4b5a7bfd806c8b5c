package dev.larder.store;

import static dev.larder.store.Pages.IntField.NEXT;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;

/**
 * A value of unknown length on its way into the store's own pages. Nobody sees it until it is finished and put. It
 * belongs to the thread of the {@link Cursor} that began it, and is written while that cursor is closed.
 */
public final class Upload implements AutoCloseable {
    private final Store store;
    private final Reclaimer reclaimer;
    private int first;
    private int last;
    private int beforeLast;
    /** Where the next byte goes, while there is room. */
    private int page;

    private int pageCount;
    private long length;

    Upload(Store store, Reclaimer reclaimer) {
        this.store = store;
        this.reclaimer = reclaimer;
    }

    public long length() {
        return length;
    }

    /** Returns false if there is no room; the upload is then of no use. */
    public boolean write(byte[] bytes, int offset, int count, long nowMillis) {
        while (count > 0) {
            if (roomBytes() == 0 && !addPage(nowMillis)) {
                return false;
            }
            int piece = Math.min(count, store.pages.pageBytes - usedOfPage());
            Memory.write(store.pages.address(page) + usedOfPage(), bytes, offset, piece);
            filled(piece);
            offset += piece;
            count -= piece;
        }
        return true;
    }

    /**
     * The places of the next {@code count} bytes, or of as many as there is room for. They must all come. The caller puts them
     * there itself and then calls {@link #filled}. The places are good until this upload is finished or closed.
     */
    public List<ByteBuffer> space(int count, long nowMillis) {
        for (boolean added = true; added && roomBytes() < count; ) {
            added = addPage(nowMillis);
        }
        var places = new ArrayList<ByteBuffer>();
        long left = Math.min(count, roomBytes());
        for (int next = page, used = usedOfPage(); left > 0; next = store.pages.get(next, NEXT), used = 0) {
            int piece = (int) Math.min(left, store.pages.pageBytes - used);
            places.add(Memory.view(store.pages.address(next) + used, piece));
            left -= piece;
        }
        return places;
    }

    public void filled(int count) {
        long pagesPassed = (usedOfPage() + Objects.checkIndex(count, roomBytes() + 1)) >> store.pages.shift;
        for (; pagesPassed > 0; pagesPassed--) {
            page = store.pages.get(page, NEXT);
        }
        length += count;
    }

    private long roomBytes() {
        return ((long) pageCount << store.pages.shift) - length;
    }

    private int usedOfPage() {
        return (int) (length & (store.pages.pageBytes - 1));
    }

    private boolean addPage(long nowMillis) {
        if (!store.pool.tryHold(1)) {
            return false;
        }
        int added;
        while ((added = store.pool.take()) == 0) {
            if (!reclaimer.makeRoom(1, nowMillis)) {
                store.pool.endHold(1);
                return false;
            }
        }
        if (first == 0) {
            first = added;
        } else {
            store.pages.set(last, NEXT, added);
        }
        page = roomBytes() == 0 ? added : page;
        beforeLast = last;
        last = added;
        pageCount++;
        return true;
    }

    /** Hands the bytes over, and leaves this upload empty. */
    public NewValue finish() {
        var value = new NewValue(store);
        if (roomBytes() >= store.pages.pageBytes) {
            throw new IllegalStateException("the upload has ended before the space that it asked for");
        }
        if (roomBytes() > 0) {
            value.tailIn(last, usedOfPage());
            last = beforeLast;
            pageCount--;
        }
        if (pageCount > 0) {
            store.pool.seal(first, last, pageCount);
            value.chain = first;
            value.chainPages = pageCount;
        }
        forget();
        return value;
    }

    /** Frees whatever was written and not handed over. */
    @Override
    public void close() {
        if (pageCount > 0) {
            store.pool.seal(first, last, pageCount);
            store.pool.removeReader(first);
        }
        forget();
    }

    private void forget() {
        first = 0;
        last = 0;
        pageCount = 0;
        length = 0;
    }
}
