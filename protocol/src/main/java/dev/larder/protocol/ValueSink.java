package dev.larder.protocol;

import java.nio.ByteBuffer;
import java.util.List;

/** Takes a streamed value piece by piece. It is told {@link #commit} or {@link #abort} once, unless it fails first. */
public interface ValueSink {
    /** Whether to write now. A sink that says no wakes its exchange when that changes. */
    boolean isReady();

    void write(byte[] bytes, int offset, int count);

    /**
     * Native memory in which a socket can receive the next {@code count} bytes, or the first of them. Empty if they must be
     * {@linkplain #write written}. It is good until the sink is told anything but {@link #filled}.
     */
    default List<ByteBuffer> space(int count) {
        return List.of();
    }

    /** So many bytes have arrived in the {@link #space}. */
    default void filled(int count) {}

    void commit();

    /** Leaves the item as it was. The exchange is not completed. */
    void abort();

    /** The memory that the sink holds outside any store. */
    default long bufferedBytes() {
        return 0;
    }
}
