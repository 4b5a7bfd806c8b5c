package dev.larder.protocol;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.util.function.IntPredicate;

/**
 * Received bytes, from {@link #position} to {@link #limit}. Codecs work on arrays because one bulk copy out of the
 * socket's buffer costs less than a checked call for each byte.
 */
public final class Input {
    static final VarHandle SHORT = MethodHandles.byteArrayViewVarHandle(short[].class, ByteOrder.BIG_ENDIAN);
    static final VarHandle INT = MethodHandles.byteArrayViewVarHandle(int[].class, ByteOrder.BIG_ENDIAN);
    static final VarHandle LONG = MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.BIG_ENDIAN);

    private static final long EACH_BYTE = 0x0101010101010101L;
    private static final long LOW_BITS = 0x7f * EACH_BYTE;

    public byte[] data = {};
    public int position;
    public int limit;
    /** Set by a decoder that lacks bytes and knows how many, from the position on, it takes; a hint for sizing. */
    public int wanted;

    /** Asked with the length of a value that has not all arrived. If it agrees, it must take the value in pieces. */
    public IntPredicate takesInPieces = length -> false;

    public static Input of(byte[] bytes) {
        var in = new Input();
        in.data = bytes;
        in.limit = bytes.length;
        return in;
    }

    public static Input of(Slice bytes) {
        Input in = of(bytes.array);
        in.position = bytes.offset;
        in.limit = bytes.offset + bytes.length;
        return in;
    }

    public int remaining() {
        return limit - position;
    }

    /** Whether {@code count} bytes are there. */
    public boolean holds(int count) {
        if (remaining() >= count) {
            return true;
        }
        wanted = count;
        return false;
    }

    /**
     * For a write whose head is there and whose value is not. Returns true, having consumed the head, if the command
     * is to go ahead with an {@linkplain Command#unreadValue unread value}.
     */
    public boolean leavesValueUnread(Command command, int headLength, int valueLength, boolean endsWithLine) {
        if (!takesInPieces.test(valueLength)) {
            return false;
        }
        position += headLength;
        wanted = 0;
        command.unreadValue = new CountedValue(valueLength, endsWithLine);
        return true;
    }

    /** Passes over up to {@code count} bytes, and returns how many of them are still to come. */
    public long discard(long count) {
        int here = (int) Math.min(count, remaining());
        position += here;
        return count - here;
    }

    /** The index of {@code wantedByte} in the range, or -1. Looks at eight bytes a step. */
    public int indexOf(char wantedByte, int from, int to) {
        long pattern = wantedByte * EACH_BYTE;
        int i = from;
        for (; i <= to - Long.BYTES; i += Long.BYTES) {
            long word = getLong(i) ^ pattern;
            long zeroes = ~(((word & LOW_BITS) + LOW_BITS) | word | LOW_BITS);
            if (zeroes != 0) {
                return i + (Long.numberOfLeadingZeros(zeroes) >>> 3);
            }
        }
        for (; i < to; i++) {
            if (data[i] == wantedByte) {
                return i;
            }
        }
        return -1;
    }

    public boolean isLineEnd(int index) {
        return data[index] == '\r' && data[index + 1] == '\n';
    }

    public int getUnsignedShort(int index) {
        return (short) SHORT.get(data, index) & 0xffff;
    }

    public int getInt(int index) {
        return (int) INT.get(data, index);
    }

    public long getLong(int index) {
        return (long) LONG.get(data, index);
    }

    /** One character for each byte. */
    public String text(int from, int to) {
        return new String(data, from, to - from, ISO_8859_1);
    }
}
