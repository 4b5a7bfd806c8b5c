package dev.larder.cli.serve;

import dev.larder.net.runtime.ArrayPool;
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

    /** The young generation, as the launcher sizes it. */
    private static final long YOUNG_BYTES = 8L << 20;

    private long liveBytes;

    private HeapKeeper() {}

    /** A thread of its own looks after each young collection. It may be late, so threads that take large arrays look too. */
    static void start() {
        var keeper = new HeapKeeper();
        ArrayPool.onGrowth(() -> keeper.collectIfDue(YOUNG_BYTES));
        Thread.ofPlatform().daemon().name("heap-keeper").start(keeper::keep);
    }

    private void keep() {
        // What start-up left would otherwise be copied by the first few collections under load, at 10 ms each.
        collect();
        try {
            while (true) {
                awaitYoungCollection();
                collectIfDue(0);
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    private synchronized void collectIfDue(long youngBytes) {
        if (usedBytes() - youngBytes > liveBytes + Math.max(GARBAGE_BYTES, liveBytes / 5)) {
            collect();
        }
    }

    private synchronized void collect() {
        System.gc();
        liveBytes = usedBytes();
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
