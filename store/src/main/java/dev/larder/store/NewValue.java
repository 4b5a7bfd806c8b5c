package dev.larder.store;

import java.util.Arrays;

/** The bytes of a value to be stored: a chain of whole pages, if any, and a tail shorter than a page. Reusable. */
public final class NewValue implements AutoCloseable {
    private static final byte[] EMPTY = {};

    int chain;
    int chainPages;
    byte[] tail = EMPTY;
    int tailOffset;
    int tailLength;

    private final Store store;

    NewValue(Store store) {
        this.store = store;
    }

    public long length() {
        return ((long) chainPages << store.pages.shift) + tailLength;
    }

    /** Reads the bytes back. The result is closed apart from this. */
    public PinnedValue read() {
        if (chain != 0) {
            store.pool.tryAddReader(chain); // It has a reader already, so this cannot fail.
        }
        return new PinnedValue(
                store, chain, chainPages, Arrays.copyOfRange(tail, tailOffset, tailOffset + tailLength), tailLength);
    }

    /** Lets go of the bytes. A chain that was stored lives on with its item. */
    @Override
    public void close() {
        if (chain != 0) {
            store.pool.removeReader(chain);
        }
        chain = 0;
        chainPages = 0;
        tail(EMPTY, 0, 0);
    }

    void tail(byte[] bytes, int offset, int length) {
        tail = bytes;
        tailOffset = offset;
        tailLength = length;
    }
}
