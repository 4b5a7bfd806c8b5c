package dev.larder.protocol;

import java.util.Arrays;

/** Bytes to be sent, in an array that grows. Numbers are big-endian. */
public final class Output {
    /** What may follow a long value, such as its line end, should not make the array grow again. */
    private static final int SPARE_BYTES = 64;

    public byte[] data;
    public int length;

    private final int usualCapacity;

    private final ArraySource arrays;

    public Output(int usualCapacity) {
        this(usualCapacity, ArraySource.HEAP);
    }

    /** No view of {@link #data} may be kept across a call, as the source may hand that array to another. */
    public Output(int usualCapacity, ArraySource arrays) {
        this.usualCapacity = usualCapacity;
        this.arrays = arrays;
        data = new byte[usualCapacity];
    }

    /** Empties the buffer, and lets go of an array that grew far past the usual size. */
    public void clear() {
        length = 0;
        if (data.length > 16L * usualCapacity) {
            moveTo(usualCapacity);
        }
    }

    /** Adds room for {@code count} bytes, and returns where it starts. Read {@link #data} only after the call. */
    public int reserve(int count) {
        int start = length;
        if (data.length - start < count) {
            moveTo(Math.max(start + count + SPARE_BYTES, (int) Math.min(data.length * 2L, 1 << 30)));
        }
        length = start + count;
        return start;
    }

    private void moveTo(int capacity) {
        byte[] next = arrays.take(capacity);
        System.arraycopy(data, 0, next, 0, length);
        arrays.give(data);
        data = next;
    }

    public Output put(int oneByte) {
        int at = reserve(1);
        data[at] = (byte) oneByte;
        return this;
    }

    public Output put(byte[] bytes, int offset, int count) {
        int at = reserve(count);
        System.arraycopy(bytes, offset, data, at, count);
        return this;
    }

    public Output put(byte[] bytes) {
        return put(bytes, 0, bytes.length);
    }

    public Output put(Slice slice) {
        return put(slice.array, slice.offset, slice.length);
    }

    /** Writes the low byte of each character. */
    @SuppressWarnings("deprecation") // The one way to copy a string's bytes without allocating.
    public Output put(String text) {
        int at = reserve(text.length());
        text.getBytes(0, text.length(), data, at);
        return this;
    }

    /** Writes text that came from elsewhere, so that it cannot end the line. */
    public Output putOneLine(String text) {
        return put(text.replace('\r', ' ').replace('\n', ' '));
    }

    public Output endLine() {
        return putShort('\r' << 8 | '\n');
    }

    public Output putShort(int value) {
        int at = reserve(Short.BYTES);
        Input.SHORT.set(data, at, (short) value);
        return this;
    }

    public Output putInt(int value) {
        setInt(reserve(Integer.BYTES), value);
        return this;
    }

    public void setInt(int index, int value) {
        Input.INT.set(data, index, value);
    }

    public Output putLong(long value) {
        int at = reserve(Long.BYTES);
        Input.LONG.set(data, at, value);
        return this;
    }

    public Output putSigned(long value) {
        return value < 0 ? put('-').putUnsigned(-value) : putUnsigned(value);
    }

    public Output putUnsigned(long value) {
        if (value < 0) {
            return putUnsigned(Long.divideUnsigned(value, 10)).put('0' + (int) Long.remainderUnsigned(value, 10));
        }
        int digits = 1;
        for (long rest = value; rest >= 10; rest /= 10) {
            digits++;
        }
        int start = reserve(digits);
        for (int i = start + digits - 1; i >= start; i--, value /= 10) {
            data[i] = (byte) ('0' + value % 10);
        }
        return this;
    }

    public byte[] toArray() {
        return Arrays.copyOf(data, length);
    }
}
