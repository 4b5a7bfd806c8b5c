package dev.larder.benchmarks;

import dev.larder.store.Cursor;
import dev.larder.store.Store;
import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.annotations.AuxCounters;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.Warmup;

/**
 * The longest single write, while a store fills and while it evicts. Every item is read once, so that eviction has the
 * most to move.
 *
 * <p>The store does the same work each time it is given the same writes, and a busy machine stalls at random. So the
 * run is repeated, and each write counts with its shortest time. The memory is taken beforehand, as {@code -L} does,
 * and the background work is done between writes and not timed.
 */
@State(Scope.Thread)
@BenchmarkMode(Mode.SingleShotTime)
@OutputTimeUnit(TimeUnit.SECONDS)
@Fork(1)
@Warmup(iterations = 0)
@Measurement(iterations = 1)
public class PauseBenchmark {
    private static final int RUNS = 3;
    private static final int KEY_BYTES = 16;
    /** As a node that takes half a million writes a second. */
    private static final int WRITES_PER_MAINTENANCE = 50_000;

    private static final long NOTED_NANOS = 50_000;

    /** The figures that JMH prints. */
    @State(Scope.Thread)
    @AuxCounters(AuxCounters.Type.EVENTS)
    public static class Longest {
        public long fillingMicros;
        public long evictingMicros;
        /** Of any write in any run, the machine's stalls included. */
        public long byTheClockMicros;
    }

    @Param({"16", "64", "4000"})
    public int valueBytes;

    @Param("512")
    public int mebibytes;

    private long firstEvictingWrite;

    @Benchmark
    public void write(Longest longest) {
        Map<Long, Long> slow = run(longest);
        for (int run = 1; run < RUNS; run++) {
            Map<Long, Long> again = run(longest);
            slow.replaceAll((write, nanos) -> Math.min(nanos, again.getOrDefault(write, 0L)));
        }
        slow.forEach((write, nanos) -> {
            if (write < firstEvictingWrite) {
                longest.fillingMicros = Math.max(longest.fillingMicros, nanos / 1000);
            } else {
                longest.evictingMicros = Math.max(longest.evictingMicros, nanos / 1000);
            }
        });
    }

    /** Writes half as much again as the store holds. Returns the slow writes' times by their numbers. */
    private Map<Long, Long> run(Longest longest) {
        var slow = new HashMap<Long, Long>();
        var key = ByteBuffer.allocate(KEY_BYTES);
        byte[] value = new byte[valueBytes];
        firstEvictingWrite = Long.MAX_VALUE / 4;
        try (var store = new Store((long) mebibytes << 20, true, 1, 1)) {
            store.preallocate();
            Cursor cursor = store.newCursor();
            for (long write = 0; write < firstEvictingWrite * 3 / 2; write++) {
                if (write % WRITES_PER_MAINTENANCE == 0) {
                    store.maintain(1);
                }
                key.putLong(0, write);
                long hash = store.hash(key.array(), KEY_BYTES);
                long startNanos = System.nanoTime();
                while (!putAndRead(cursor, key.array(), hash, value)) {
                    if (!cursor.makeRoom()) {
                        throw new IllegalStateException("the store found no room");
                    }
                    if (write < firstEvictingWrite && store.stats().evicted() > 0) {
                        firstEvictingWrite = write;
                    }
                }
                long nanos = System.nanoTime() - startNanos;
                if (nanos > NOTED_NANOS) {
                    slow.put(write, nanos);
                    longest.byTheClockMicros = Math.max(longest.byTheClockMicros, nanos / 1000);
                }
            }
        }
        return slow;
    }

    private static boolean putAndRead(Cursor cursor, byte[] key, long hash, byte[] value) {
        cursor.open(key, KEY_BYTES, hash, 1);
        try (cursor) {
            boolean stored = cursor.put(value, value.length, 0, Store.NEVER);
            if (stored) {
                cursor.markRead();
            }
            return stored;
        }
    }
}
