package dev.larder.node;

import dev.larder.protocol.ValueSource;
import dev.larder.store.PinnedValue;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** A big value on its way out. Its pages stay pinned until the socket has taken all that was lent of them. */
final class PinnedSource implements ValueSource {
    private final PinnedValue pinned;
    private int loans;
    private boolean closed;

    PinnedSource(PinnedValue pinned) {
        this.pinned = pinned;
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
            pinned.close();
        }
    }

    @Override
    public void close() {
        closed = true;
        if (loans == 0) {
            pinned.close();
        }
    }
}
