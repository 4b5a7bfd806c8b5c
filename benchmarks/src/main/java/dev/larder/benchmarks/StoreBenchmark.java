package dev.larder.benchmarks;

import dev.larder.store.Cursor;
import dev.larder.store.Store;
import java.util.SplittableRandom;
import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;
import org.openjdk.jmh.annotations.Warmup;
import org.openjdk.jmh.infra.ThreadParams;

/** Reads and writes in a store that is far larger than the processor's caches. With {@code -t N}, N threads share it. */
@State(Scope.Thread)
@BenchmarkMode(Mode.AverageTime)
@OutputTimeUnit(TimeUnit.NANOSECONDS)
@Fork(1)
@Warmup(iterations = 2, time = 1)
@Measurement(iterations = 5, time = 1)
@SuppressWarnings("NullAway.Init") // JMH calls the set-up first.
public class StoreBenchmark {
    private static final long STORE_BYTES = 512L << 20;
    private static final int KEY_BYTES = 16;
    private static final int BATCH = 16;

    @State(Scope.Benchmark)
    public static class Shared {
        @Param({"64", "1000"})
        public int valueBytes;

        final Store store = new Store(STORE_BYTES, true, 1, 1);

        @TearDown
        public void close() {
            store.close();
        }
    }

    private final byte[][] keys = new byte[BATCH][KEY_BYTES];
    private final long[] hashes = new long[BATCH];
    private SplittableRandom random;
    private Store store;
    private Cursor cursor;
    private byte[] value;
    private long storedKeys;
    private long nextNewKey;

    @Setup
    public void fillHalf(Shared shared, ThreadParams thread) {
        random = new SplittableRandom(thread.getThreadIndex());
        store = shared.store;
        cursor = store.newCursor();
        value = new byte[shared.valueBytes];
        storedKeys = STORE_BYTES / 2 / (value.length + KEY_BYTES + 32);
        for (long key = thread.getThreadIndex(); key < storedKeys; key += thread.getThreadCount()) {
            write(key);
        }
        nextNewKey = (thread.getThreadIndex() + 1L) << 40;
    }

    private void choose(int slot, long number) {
        for (int i = 0; i < Long.BYTES; i++) {
            keys[slot][i] = (byte) (number >>> (8 * i));
        }
        hashes[slot] = store.hash(keys[slot], KEY_BYTES);
    }

    private boolean read(int slot) {
        boolean found = cursor.open(keys[slot], KEY_BYTES, hashes[slot], 1);
        try (Cursor _ = cursor) {
            if (found) {
                cursor.copyValue(value, 0);
                cursor.markRead();
            }
            return found;
        }
    }

    private boolean write(long number) {
        choose(0, number);
        do {
            cursor.open(keys[0], KEY_BYTES, hashes[0], 1);
            try (Cursor _ = cursor) {
                if (cursor.put(value, value.length, 0, Store.NEVER)) {
                    return true;
                }
            }
        } while (cursor.makeRoom());
        return false;
    }

    @Benchmark
    public boolean readOne() {
        choose(0, random.nextLong(storedKeys));
        return read(0);
    }

    @Benchmark
    public boolean readHotKey() {
        choose(0, 0);
        return read(0);
    }

    @Benchmark
    @OperationsPerInvocation(BATCH)
    public int readPrefetchedBatch() {
        for (int slot = 0; slot < BATCH; slot++) {
            choose(slot, random.nextLong(storedKeys));
        }
        cursor.prefetch(hashes, BATCH);
        int hits = 0;
        for (int slot = 0; slot < BATCH; slot++) {
            hits += read(slot) ? 1 : 0;
        }
        return hits;
    }

    @Benchmark
    public boolean overwrite() {
        return write(random.nextLong(storedKeys));
    }

    /** The store is full by the end of the warm-up, so this is mostly eviction. */
    @Benchmark
    public boolean writeNewKey() {
        return write(nextNewKey++);
    }
}
