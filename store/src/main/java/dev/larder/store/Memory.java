package dev.larder.store;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_INT_UNALIGNED;
import static java.lang.foreign.ValueLayout.JAVA_LONG_UNALIGNED;
import static java.lang.foreign.ValueLayout.JAVA_SHORT_UNALIGNED;

import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/**
 * Reads and writes native memory by address.
 *
 * <p>One constant segment spans the address space, so the compiler folds away its bounds and liveness checks. The price
 * is that callers answer for every address: it must lie in a {@link Mapping} that is still open.
 */
final class Memory {
    @SuppressWarnings("restricted")
    private static final MemorySegment ALL = MemorySegment.NULL.reinterpret(Long.MAX_VALUE);

    private static final VarHandle ARRAY_LONG =
            MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.nativeOrder());

    private Memory() {}

    static byte getByte(long address) {
        return ALL.get(ValueLayout.JAVA_BYTE, address);
    }

    static long getLong(long address) {
        return ALL.get(JAVA_LONG_UNALIGNED, address);
    }

    static void putLong(long address, long value) {
        ALL.set(JAVA_LONG_UNALIGNED, address, value);
    }

    static int getInt(long address) {
        return ALL.get(JAVA_INT_UNALIGNED, address);
    }

    static void putInt(long address, int value) {
        ALL.set(JAVA_INT_UNALIGNED, address, value);
    }

    static int getUnsignedShort(long address) {
        return ALL.get(JAVA_SHORT_UNALIGNED, address) & 0xffff;
    }

    static void putShort(long address, int value) {
        ALL.set(JAVA_SHORT_UNALIGNED, address, (short) value);
    }

    static void read(long address, byte[] target, int offset, int length) {
        MemorySegment.copy(ALL, JAVA_BYTE, address, target, offset, length);
    }

    static void read(long address, MemorySegment target, int offset, int length) {
        MemorySegment.copy(ALL, address, target, offset, length);
    }

    static void write(long address, byte[] source, int offset, int length) {
        MemorySegment.copy(source, offset, ALL, JAVA_BYTE, address, length);
    }

    static void copy(long from, long to, int length) {
        MemorySegment.copy(ALL, from, ALL, to, length);
    }

    static ByteBuffer view(long address, int length) {
        return ALL.asSlice(address, length).asByteBuffer();
    }

    static void zero(long address, int length) {
        ALL.asSlice(address, length).fill((byte) 0);
    }

    static boolean matches(long address, byte[] bytes, int length) {
        if (length < Long.BYTES) {
            for (int i = 0; i < length; i++) {
                if (ALL.get(JAVA_BYTE, address + i) != bytes[i]) {
                    return false;
                }
            }
            return true;
        }
        int last = length - Long.BYTES;
        for (int i = 0; i < last; i += Long.BYTES) {
            if (getLong(address + i) != (long) ARRAY_LONG.get(bytes, i)) {
                return false;
            }
        }
        return getLong(address + last) == (long) ARRAY_LONG.get(bytes, last);
    }
}
