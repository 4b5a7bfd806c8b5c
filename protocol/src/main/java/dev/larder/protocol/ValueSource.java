package dev.larder.protocol;

import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** A value too big to hold in a buffer, read piece by piece as the client takes it. */
public interface ValueSource extends AutoCloseable {
    /** How many bytes can be read now: 0 to wait, or -1 if the rest will never come. */
    long available();

    /** Reads no more than is {@link #available}. */
    void read(byte[] target, int offset, int count);

    /**
     * Takes up to {@code limit} of the available bytes without copying them, or returns null if they must be read. They
     * stay good, even after {@link #close}, until each loan has been {@linkplain #giveBack given back}.
     */
    default @Nullable ByteBuffer lend(int limit) {
        return null;
    }

    default void giveBack() {}

    @Override
    void close();
}
