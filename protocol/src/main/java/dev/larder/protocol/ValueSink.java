package dev.larder.protocol;

/** Takes a streamed value piece by piece. It is told {@link #commit} or {@link #abort} once, unless it fails first. */
public interface ValueSink {
    /** Whether to write now. A sink that says no wakes its exchange when that changes. */
    boolean isReady();

    void write(byte[] bytes, int offset, int count);

    void commit();

    /** Leaves the item as it was. The exchange is not completed. */
    void abort();

    /** The memory that the sink holds outside any store. */
    default long bufferedBytes() {
        return 0;
    }
}
