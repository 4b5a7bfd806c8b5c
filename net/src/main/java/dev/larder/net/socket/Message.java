package dev.larder.net.socket;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import io.netty.channel.unix.Buffer;
import java.nio.ByteBuffer;

/** Describes pieces of memory to the kernel: a {@code struct msghdr} and its {@code iovec}s, as 64-bit little-endian Linux lays them out. */
final class Message {
    private static final int HEADER_BYTES = 56;
    private static final int VECTORS_OFFSET = 16;
    private static final int VECTOR_COUNT_OFFSET = 24;
    private static final int VECTOR_BYTES = 16;

    private final ByteBuf bytes;
    private final long address;

    /** So many pieces must be added. */
    Message(int pieces) {
        bytes = ByteBufAllocator.DEFAULT
                .directBuffer(HEADER_BYTES + pieces * VECTOR_BYTES)
                .writeZero(HEADER_BYTES);
        address = addressOf(bytes);
        bytes.setLongLE(VECTORS_OFFSET, address + HEADER_BYTES).setLongLE(VECTOR_COUNT_OFFSET, pieces);
    }

    void add(long pieceAddress, int length) {
        bytes.writeLongLE(pieceAddress).writeLongLE(length);
    }

    long address() {
        return address;
    }

    /** Not before the kernel's operation has completed. */
    void release() {
        bytes.release();
    }

    /** Of a direct buffer's first readable byte. */
    static long addressOf(ByteBuf direct) {
        if (direct.hasMemoryAddress()) {
            return direct.memoryAddress() + direct.readerIndex();
        }
        ByteBuffer view = direct.internalNioBuffer(direct.readerIndex(), direct.readableBytes());
        return Buffer.memoryAddress(view) + view.position();
    }
}
