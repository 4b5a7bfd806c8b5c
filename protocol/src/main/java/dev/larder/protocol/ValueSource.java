package dev.larder.protocol;

/** A value too big to hold in a buffer, read piece by piece as the client takes it. */
public interface ValueSource extends AutoCloseable {
    /** How many bytes can be read now: 0 to wait, or -1 if the rest will never come. */
    long available();

    /** Reads no more than is {@link #available}. */
    void read(byte[] target, int offset, int count);

    @Override
    void close();
}
