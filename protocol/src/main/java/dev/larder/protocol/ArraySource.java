package dev.larder.protocol;

/** Where one thread's buffers get their arrays. */
public interface ArraySource {
    ArraySource HEAP = byte[]::new;

    /** The array has at least this length, and any content. */
    byte[] take(int length);

    /** Takes back an array that nothing refers to any more. An array need not be given back. */
    default void give(byte[] array) {}
}
