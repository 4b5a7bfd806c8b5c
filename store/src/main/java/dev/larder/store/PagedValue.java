package dev.larder.store;

import java.util.Objects;

/** Any byte of a value that is whole pages, for as long as its cursor is open and writes nothing else. An int must be aligned. */
public final class PagedValue {
    /** A value whose length is a multiple of this is whole pages in every store. */
    public static final int UNIT_BYTES = 64 << 10;

    private final Pages pages;
    private long[] addresses = new long[4];
    private int length;

    PagedValue(Pages pages) {
        this.pages = pages;
    }

    void lookAt(int chain, int pageCount) {
        addresses = addresses.length < pageCount ? new long[2 * pageCount] : addresses;
        for (int i = 0, page = chain; i < pageCount; i++, page = pages.get(page, Pages.IntField.NEXT)) {
            addresses[i] = pages.address(page);
        }
        length = Math.toIntExact((long) pageCount << pages.shift);
    }

    public int length() {
        return length;
    }

    private long address(int offset) {
        return addresses[Objects.checkIndex(offset, length) >>> pages.shift] + (offset & (pages.pageBytes - 1));
    }

    public int getInt(int offset) {
        return Memory.getInt(address(offset & -Integer.BYTES));
    }

    public void putInt(int offset, int value) {
        Memory.putInt(address(offset & -Integer.BYTES), value);
    }

    public byte[] read(int offset, int count) {
        Objects.checkFromIndexSize(offset, count, length);
        byte[] bytes = new byte[count];
        for (int done = 0, piece; done < count; done += piece) {
            piece = piece(offset + done, count - done);
            Memory.read(address(offset + done), bytes, done, piece);
        }
        return bytes;
    }

    public void write(int offset, byte[] bytes) {
        for (int done = 0, piece; done < bytes.length; done += piece) {
            piece = piece(offset + done, bytes.length - done);
            Memory.write(address(offset + done), bytes, done, piece);
        }
    }

    private int piece(int offset, int count) {
        return Math.min(count, pages.pageBytes - (offset & (pages.pageBytes - 1)));
    }
}
