package dev.larder.protocol;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** Some bytes: a view of somebody else's array, or a copy in an array that is kept for the next use. */
public final class Slice {
    private static final byte[] EMPTY = {};
    private static final int KEPT_BYTES = 2048;

    public byte[] array = EMPTY;
    public int offset;
    public int length;

    private byte[] own = EMPTY;

    public void view(byte[] source, int from, int count) {
        array = source;
        offset = from;
        length = count;
    }

    public void view(byte[] source) {
        view(source, 0, source.length);
    }

    public void copy(byte[] source, int from, int count) {
        if (own.length < count) {
            own = new byte[count > KEPT_BYTES ? count : Math.max(64, Integer.highestOneBit(count - 1) << 1)];
        }
        System.arraycopy(source, from, own, 0, count);
        view(own, 0, count);
    }

    public void detach() {
        if (array != own && length > 0) {
            copy(array, offset, length);
        }
    }

    /** Like {@link #detach}. Returns the array that a long value was copied to, for the caller to give back; else null. */
    public byte @Nullable [] detach(ArraySource arrays) {
        if (array == own || length <= KEPT_BYTES) {
            detach();
            return null;
        }
        byte[] lent = arrays.take(length);
        System.arraycopy(array, offset, lent, 0, length);
        view(lent, 0, length);
        return lent;
    }

    public void clear() {
        if (array != EMPTY) {
            own = own.length > KEPT_BYTES ? EMPTY : own;
            view(EMPTY, 0, 0);
        }
    }

    public byte[] toArray() {
        return Arrays.copyOfRange(array, offset, offset + length);
    }

    /** One character for each byte. */
    @Override
    public String toString() {
        return new String(array, offset, length, ISO_8859_1);
    }
}
