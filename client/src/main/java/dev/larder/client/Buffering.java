package dev.larder.client;

import java.util.Arrays;

/**
 * How much of a value a client holds before it begins to stream.
 *
 * <p>Streaming costs some wake-ups, and saves the shorter of serialising and transfer. For values of middling size the
 * link decides which is more. So unless the user has fixed a size, a few of those writes go the other way, and the
 * rest go the way that has lately kept its caller waiting less.
 */
final class Buffering {
    /** From here on streaming is no slower even on loopback. */
    static final int MIDDLING_BYTES = 32 << 10;

    private static final int SMALL_BYTES = 2 << 10;
    private static final int SAMPLES = 31;
    private static final int WRITES_PER_TRIAL = 16;

    /** The latest waits of one way to write. */
    private static final class Waits {
        private final long[] nanos = new long[SAMPLES];
        private long count;

        void add(long waitNanos) {
            nanos[(int) (count++ % SAMPLES)] = waitNanos;
        }

        long median() {
            long[] sorted = nanos.clone();
            Arrays.sort(sorted);
            return sorted[SAMPLES / 2];
        }
    }

    /** A value that fits this is never streamed. */
    final int leastBytes;

    private final boolean learns;
    private final Waits streamed = new Waits();
    private final Waits held = new Waits();
    private boolean holds;
    private int writesSinceTrial;

    private Buffering(int leastBytes, boolean learns) {
        this.leastBytes = leastBytes;
        this.learns = learns;
    }

    static Buffering fixed(int bytes) {
        return new Buffering(bytes, false);
    }

    static Buffering learned() {
        return new Buffering(SMALL_BYTES, true);
    }

    /** Asked once for each value that outgrows {@link #leastBytes}: whether to hold up to {@link #MIDDLING_BYTES}. */
    synchronized boolean holdsMore() {
        boolean trial = writesSinceTrial >= (hasEnoughSamples() ? WRITES_PER_TRIAL : 2);
        writesSinceTrial = trial ? 0 : writesSinceTrial;
        return holds != trial;
    }

    /** Tells how long that value's writer waited, apart from its own work. */
    synchronized void wrote(long bytes, boolean wasStreamed, long waitNanos) {
        if (learns && bytes <= MIDDLING_BYTES) {
            (wasStreamed ? streamed : held).add(waitNanos);
            if (++writesSinceTrial == 1 && hasEnoughSamples()) {
                holds = held.median() < streamed.median();
            }
        }
    }

    private boolean hasEnoughSamples() {
        return streamed.count >= SAMPLES && held.count >= SAMPLES;
    }
}
