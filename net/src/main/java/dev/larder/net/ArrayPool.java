package dev.larder.net;

import java.util.ArrayList;

/** Keeps one thread's large input arrays for a moment, so that a run of large values makes no garbage. */
final class ArrayPool {
    private static final int SMALLEST_BYTES = 4 << 10;
    private static final int LARGEST_BYTES = 2 << 20;
    private static final int MAX_KEPT_BYTES = 6 << 20;

    private final ArrayList<byte[]> kept = new ArrayList<>();
    private int keptBytes;
    private boolean used;

    byte[] take(int length) {
        if (length < SMALLEST_BYTES || length > LARGEST_BYTES) {
            return new byte[length];
        }
        used = true;
        int step = Integer.highestOneBit(length) / 4;
        int rounded = (length + step - 1) & -step;
        for (int i = kept.size() - 1; i >= 0; i--) {
            if (kept.get(i).length == rounded) {
                keptBytes -= rounded;
                return kept.remove(i);
            }
        }
        return new byte[rounded];
    }

    void give(byte[] array) {
        if (array.length >= SMALLEST_BYTES && array.length <= LARGEST_BYTES) {
            kept.add(array);
            keptBytes += array.length;
            while (keptBytes > MAX_KEPT_BYTES || kept.size() > 64) {
                keptBytes -= kept.remove(0).length;
            }
        }
    }

    /** Drops everything if nothing was taken since the last call. */
    void trim() {
        if (!used) {
            kept.clear();
            keptBytes = 0;
        }
        used = false;
    }
}
