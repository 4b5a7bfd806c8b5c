package dev.larder.net.socket;

import io.netty.channel.unix.Buffer;
import java.nio.ByteBuffer;

/**
 * Where short replies lie until the kernel has taken them, which is within one turn of the loop. A busy loop always has
 * some there, so there are two halves, and one fills while the other empties.
 */
final class SendArea {
    static final int NO_ROOM = -1;

    private static final int HALF_BYTES = 128 << 10;
    private static final int LONGEST_BYTES = 16 << 10;

    private final ByteBuffer memory = ByteBuffer.allocateDirect(2 * HALF_BYTES);
    private final long address = Buffer.memoryAddress(memory);
    private final int[] holders = new int[2];
    private int half;
    private int usedBytes;

    /** Returns the offset of the copy, or {@link #NO_ROOM}. */
    int take(byte[] bytes, int length) {
        if (holders[1 - half] == 0) {
            half = 1 - half;
            usedBytes = 0;
        }
        if (length > LONGEST_BYTES || usedBytes + length >= HALF_BYTES) {
            return NO_ROOM;
        }
        int offset = half * HALF_BYTES + usedBytes;
        memory.put(offset, bytes, 0, length);
        usedBytes += length;
        holders[half]++;
        return offset;
    }

    long address(int offset) {
        return address + offset;
    }

    ByteBuffer view(int offset, int length) {
        return memory.slice(offset, length);
    }

    void release(int offset) {
        holders[offset / HALF_BYTES]--;
    }
}
