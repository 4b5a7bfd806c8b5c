package dev.larder.node.values;

import dev.larder.protocol.ValueSource;
import dev.larder.store.Cursor;
import dev.larder.store.PinnedValue;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** A big value on its way out. Its pages stay pinned until the socket has taken all that was lent of them. */
public final class PinnedSource implements ValueSource {
    private final PinnedValue pinned;
    private final ByteBuf tail;
    private int loans;
    private boolean closed;

    private PinnedSource(PinnedValue pinned, ByteBuf tail) {
        this.pinned = pinned;
        this.tail = tail;
    }

    /**
     * The open item's value, from this offset on. What is not in whole pages is copied once, to a buffer that a socket can
     * send from. Null if readers and uploads already hold as much memory as they may.
     */
    public static @Nullable PinnedSource of(Cursor open, long offset) {
        ByteBuf tail = ByteBufAllocator.DEFAULT.directBuffer(open.tailLength());
        PinnedValue pinned = open.pin(tail.nioBuffer(0, open.tailLength()));
        if (pinned == null) {
            tail.release();
            return null;
        }
        pinned.skip(offset);
        return new PinnedSource(pinned, tail);
    }

    @Override
    public long available() {
        return pinned.remaining();
    }

    @Override
    public void read(byte[] target, int offset, int count) {
        pinned.read(target, offset, count);
    }

    @Override
    public @Nullable ByteBuffer lend(int limit) {
        ByteBuffer bytes = pinned.view(limit);
        loans += bytes == null ? 0 : 1;
        return bytes;
    }

    @Override
    public void giveBack() {
        if (--loans == 0 && closed) {
            release();
        }
    }

    @Override
    public void close() {
        if (!closed && loans == 0) {
            release();
        }
        closed = true;
    }

    private void release() {
        pinned.close();
        tail.release();
    }
}
