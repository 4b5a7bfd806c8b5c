package dev.larder.node.values;

import dev.larder.protocol.ArraySource;
import dev.larder.protocol.ValueSource;
import dev.larder.store.PinnedValue;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** A big value on its way out. Its pages stay pinned until the socket has taken all that was lent of them. */
public final class PinnedSource implements ValueSource {
    private final PinnedValue pinned;
    private final byte[] tail;
    private final ArraySource arrays;
    private int loans;
    private boolean closed;

    /** {@code tail} is the array that the value was pinned with, and goes back to {@code arrays} in the end. */
    public PinnedSource(PinnedValue pinned, byte[] tail, ArraySource arrays) {
        this.pinned = pinned;
        this.tail = tail;
        this.arrays = arrays;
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
        arrays.give(tail);
    }
}
