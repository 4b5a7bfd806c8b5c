package dev.larder.net.runtime;

import dev.larder.protocol.ArraySource;
import java.util.ArrayList;
import java.util.function.LongSupplier;

/**
 * Keeps one thread's large arrays for a while, so that a run of large values makes no garbage. Such an array
 * lives long enough to be promoted, and then only a full collection frees it.
 */
public final class ArrayPool implements ArraySource {
    private static final int SMALLEST_BYTES = 4 << 10;
    private static final int LARGEST_BYTES = 2 << 20;
    private static final int OWN_BYTES = 6 << 20;
    private static final int MAX_ARRAYS = 256;
    private static final int KEPT_TICKS = 2000 / Loop.TICK_MILLIS;

    private static final int REVIEW_BYTES = 2 << 20;

    private static volatile Runnable onGrowth = () -> {};

    private record Kept(byte[] array, long sinceTick) {}

    /** The oldest first. */
    private final ArrayList<Kept> kept = new ArrayList<>();

    private LongSupplier spareBytes = () -> 0;
    private long keptBytes;
    private long tick;
    private long unreviewedBytes;

    /** Has every thread run this after each few MiB of new arrays. It suits a process that Larder has to itself. */
    public static void onGrowth(Runnable review) {
        onGrowth = review;
    }

    /** Lets the pool hold this much beyond its own allowance. The figure may change, and is never negative. */
    public void mayAlsoKeep(LongSupplier bytes) {
        spareBytes = bytes;
    }

    /** The array has at least this length, and less than twice that. */
    @Override
    public byte[] take(int length) {
        if (length < SMALLEST_BYTES || length > LARGEST_BYTES) {
            return allocate(length);
        }
        int step = Integer.highestOneBit(length) / 4;
        int rounded = (length + step - 1) & -step;
        int best = -1;
        long bestLength = 2L * length;
        for (int i = kept.size() - 1; i >= 0 && bestLength != rounded; i--) {
            int found = kept.get(i).array.length;
            if (found >= length && found < bestLength) {
                best = i;
                bestLength = found;
            }
        }
        return best < 0 ? allocate(rounded) : remove(best);
    }

    private byte[] allocate(int length) {
        unreviewedBytes += length < SMALLEST_BYTES ? 0 : length;
        if (unreviewedBytes >= REVIEW_BYTES) {
            unreviewedBytes = 0;
            onGrowth.run();
        }
        return new byte[length];
    }

    @Override
    public void give(byte[] array) {
        if (array.length >= SMALLEST_BYTES && array.length <= LARGEST_BYTES) {
            kept.add(new Kept(array, tick));
            keptBytes += array.length;
            trim();
        }
    }

    void tick() {
        tick++;
        trim();
    }

    private void trim() {
        while (!kept.isEmpty()
                && (kept.size() > MAX_ARRAYS
                        || tick - kept.get(0).sinceTick > KEPT_TICKS
                        || (keptBytes > OWN_BYTES && keptBytes > OWN_BYTES + spareBytes.getAsLong()))) {
            remove(0);
        }
    }

    private byte[] remove(int index) {
        byte[] array = kept.remove(index).array;
        keptBytes -= array.length;
        return array;
    }
}
