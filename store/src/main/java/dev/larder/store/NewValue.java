package dev.larder.store;

import java.nio.ByteBuffer;

/** The bytes of a value to be stored: a chain of whole pages, if any, and a tail shorter than a page. Reusable. */
public final class NewValue implements AutoCloseable {
    private static final byte[] EMPTY = {};

    int chain;
    int chainPages;
    int tailLength;
    private byte[] tail = EMPTY;
    private int tailOffset;
    /** The last page of an upload, which is held until this is closed; or 0 if the tail is in the array. */
    private int tailPage;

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
        byte[] copy = new byte[tailLength];
        if (tailPage == 0) {
            System.arraycopy(tail, tailOffset, copy, 0, tailLength);
        } else {
            Memory.read(store.pages.address(tailPage), copy, 0, tailLength);
        }
        return new PinnedValue(store, chain, chainPages, ByteBuffer.wrap(copy));
    }

    /** Lets go of the bytes. A chain that was stored lives on with its item. */
    @Override
    public void close() {
        if (chain != 0) {
            store.pool.removeReader(chain);
        }
        if (tailPage != 0) {
            store.pool.give(tailPage);
            store.pool.endHold(1);
        }
        tailPage = 0;
        chain = 0;
        chainPages = 0;
        tail(EMPTY, 0, 0);
    }

    void tail(byte[] bytes, int offset, int length) {
        tail = bytes;
        tailOffset = offset;
        tailLength = length;
    }

    void tailIn(int page, int length) {
        tailPage = page;
        tailLength = length;
    }

    void copyTail(int from, long toAddress, int count) {
        if (tailPage == 0) {
            Memory.write(toAddress, tail, tailOffset + from, count);
        } else {
            Memory.copy(store.pages.address(tailPage) + from, toAddress, count);
        }
    }
}
