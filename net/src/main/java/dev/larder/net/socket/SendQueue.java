package dev.larder.net.socket;

import static java.util.Objects.requireNonNull;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import io.netty.channel.unix.Buffer;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import org.jspecify.annotations.Nullable;

/**
 * The buffers that a {@link UringSocket} has yet to send, and the message that describes them to the kernel: a {@code
 * struct msghdr} and its {@code iovec}s, as 64-bit little-endian Linux lays them out.
 */
final class SendQueue {
    private static final int HEADER_BYTES = 56;
    private static final int VECTORS_OFFSET = 16;
    private static final int VECTOR_COUNT_OFFSET = 24;
    private static final int VECTOR_BYTES = 16;
    private static final int MAX_VECTORS = 64;

    /** About what a piece's objects take, so that many short ones count for their memory. */
    private static final int PIECE_BYTES = 128;

    private record Piece(ByteBuf bytes, @Nullable Runnable done) {}

    private final ArrayDeque<Piece> pieces = new ArrayDeque<>(4);
    private @Nullable ByteBuf message;
    private long weightBytes;

    boolean isEmpty() {
        return pieces.isEmpty();
    }

    long weightBytes() {
        return weightBytes;
    }

    /** The buffer must be direct, or empty. */
    void addLast(ByteBuf bytes, @Nullable Runnable done) {
        pieces.addLast(new Piece(bytes, done));
        weightBytes += bytes.readableBytes() + PIECE_BYTES;
    }

    void addFirst(ByteBuf bytes) {
        pieces.addFirst(new Piece(bytes, null));
        weightBytes += bytes.readableBytes() + PIECE_BYTES;
    }

    /** Returns the address of a message with the first pieces, which is valid until {@link #sent}. */
    long describe() {
        int count = Math.min(pieces.size(), MAX_VECTORS);
        ByteBuf header = ByteBufAllocator.DEFAULT
                .directBuffer(HEADER_BYTES + count * VECTOR_BYTES)
                .writeZero(HEADER_BYTES);
        message = header;
        long address = addressOf(header);
        header.setLongLE(VECTORS_OFFSET, address + HEADER_BYTES).setLongLE(VECTOR_COUNT_OFFSET, count);
        for (Piece piece : pieces) {
            if (count-- == 0) {
                break;
            }
            header.writeLongLE(piece.bytes.isReadable() ? addressOf(piece.bytes) : 0)
                    .writeLongLE(piece.bytes.readableBytes());
        }
        return address;
    }

    private static long addressOf(ByteBuf bytes) {
        if (bytes.hasMemoryAddress()) {
            return bytes.memoryAddress() + bytes.readerIndex();
        }
        ByteBuffer view = bytes.internalNioBuffer(bytes.readerIndex(), bytes.readableBytes());
        return Buffer.memoryAddress(view) + view.position();
    }

    void sent(int byteCount) {
        requireNonNull(message).release();
        message = null;
        weightBytes -= byteCount;
        for (Piece first = pieces.peek(); first != null; first = pieces.peek()) {
            int length = Math.min(byteCount, first.bytes.readableBytes());
            byteCount -= length;
            if (first.bytes.skipBytes(length).isReadable()) {
                break;
            }
            dropFirst();
        }
    }

    /** Not while the kernel has a message. */
    void clear() {
        while (!pieces.isEmpty()) {
            dropFirst();
        }
    }

    private void dropFirst() {
        Piece first = pieces.remove();
        weightBytes -= first.bytes.readableBytes() + PIECE_BYTES;
        first.bytes.release();
        if (first.done != null) {
            first.done.run();
        }
    }
}
