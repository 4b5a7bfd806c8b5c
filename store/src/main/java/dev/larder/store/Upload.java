package dev.larder.store;

import static dev.larder.store.Pages.IntField.NEXT;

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
        Pages pages = store.pages;
        while (count > 0) {
            int used = (int) (length & (pages.pageBytes - 1));
            if (used == 0 && !addPage(nowMillis)) {
                return false;
            }
            int piece = Math.min(count, pages.pageBytes - used);
            Memory.write(pages.address(last) + used, bytes, offset, piece);
            length += piece;
            offset += piece;
            count -= piece;
        }
        return true;
    }

    private boolean addPage(long nowMillis) {
        if (!store.pool.tryHold(1)) {
            return false;
        }
        int page;
        while ((page = store.pool.take()) == 0) {
            if (!reclaimer.makeRoom(1, nowMillis)) {
                store.pool.endHold(1);
                return false;
            }
        }
        if (first == 0) {
            first = page;
        } else {
            store.pages.set(last, NEXT, page);
        }
        beforeLast = last;
        last = page;
        pageCount++;
        return true;
    }

    /** Hands the bytes over, and leaves this upload empty. */
    public NewValue finish() {
        var value = new NewValue(store);
        int tailLength = (int) (length & (store.pages.pageBytes - 1));
        if (tailLength > 0) {
            value.tail(new byte[tailLength], 0, tailLength);
            Memory.read(store.pages.address(last), value.tail, 0, tailLength);
            store.pool.give(last);
            store.pool.endHold(1);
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
