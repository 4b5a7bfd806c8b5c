package dev.larder.cli;

import java.lang.ref.Reference;
import java.lang.ref.ReferenceQueue;
import java.lang.ref.WeakReference;

/**
 * Keeps the heap near the size of what is alive in it.
 *
 * <p>The serial collector grows its old generation instead of collecting it, up to the heap's maximum, so buffers that
 * slow clients held for a moment would stay resident. No fixed maximum suits every {@code -I} and {@code -c}.
 */
final class HeapKeeper {
    private static final long GARBAGE_BYTES = 16L << 20;
    private static final long LONGEST_WAIT_MILLIS = 200;

    private HeapKeeper() {}

    static void start() {
        Thread.ofPlatform().daemon().name("heap-keeper").start(HeapKeeper::keep);
    }

    private static void keep() {
        // What start-up left would otherwise be copied by the first few collections under load, at 10 ms each.
        System.gc();
        long liveBytes = usedBytes();
        try {
            while (true) {
                awaitYoungCollection();
                if (usedBytes() > liveBytes + Math.max(GARBAGE_BYTES, liveBytes / 5)) {
                    System.gc();
                    liveBytes = usedBytes();
                }
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    /** The wait has a limit because a collection that overflows may promote the marker instead of clearing it. */
    private static void awaitYoungCollection() throws InterruptedException {
        var cleared = new ReferenceQueue<Object>();
        var marker = new WeakReference<>(new Object(), cleared);
        try {
            cleared.remove(LONGEST_WAIT_MILLIS);
        } finally {
            Reference.reachabilityFence(marker);
        }
    }

    private static long usedBytes() {
        Runtime runtime = Runtime.getRuntime();
        return runtime.totalMemory() - runtime.freeMemory();
    }
}
