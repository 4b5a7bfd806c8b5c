package dev.larder.net.socket;

import static java.util.Objects.requireNonNull;

import io.netty.buffer.ByteBuf;
import java.util.ArrayDeque;
import org.jspecify.annotations.Nullable;

/** The buffers that a {@link UringSocket} has yet to send. */
final class SendQueue {
    private static final int MAX_VECTORS = 64;

    /** About what a piece's objects take, so that many short ones count for their memory. */
    private static final int PIECE_BYTES = 128;

    private record Piece(ByteBuf bytes, @Nullable Runnable done) {}

    private final ArrayDeque<Piece> pieces = new ArrayDeque<>(4);
    private @Nullable Message message;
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
        message = new Message(count);
        for (Piece piece : pieces) {
            if (count-- == 0) {
                break;
            }
            message.add(piece.bytes.isReadable() ? Message.addressOf(piece.bytes) : 0, piece.bytes.readableBytes());
        }
        return message.address();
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
