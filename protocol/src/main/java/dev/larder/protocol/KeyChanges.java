package dev.larder.protocol;

/**
 * The terms of {@link Op#CHANGES}. A node numbers the changes of tracked keys in one series.
 *
 * <p>The request has the series in cas, and in number the first change that is wanted. The reply has the same two for the
 * next request, and in its value the bucket of each change, in 4 bytes. If it has {@link #LOST} in
 * flags, any key may have changed.
 */
public final class KeyChanges {
    /** A bucket is this many top bits of a key's position, without regard to hash tags. */
    public static final int BUCKET_BITS = 23;

    public static final int LOST = 1;

    /** A node answers after this time even if nothing has changed. */
    public static final int HEARTBEAT_MILLIS = 200;

    private KeyChanges() {}

    public static int bucket(long position) {
        return (int) (position >>> (Integer.SIZE - BUCKET_BITS));
    }
}
