package dev.larder.node;

import dev.larder.net.runtime.Loop;
import dev.larder.placement.KeyHasher;
import dev.larder.protocol.Command;
import dev.larder.protocol.KeyChanges;
import dev.larder.protocol.Output;
import dev.larder.protocol.Result;
import dev.larder.store.Store;
import java.util.concurrent.atomic.AtomicLongArray;
import org.jspecify.annotations.Nullable;

/**
 * Tells near caches which of the keys that they have read have changed. All event loops share one instance, which takes
 * no memory until a near cache asks.
 *
 * <p>A read marks its key's bucket before it looks at the key, and a write looks at the mark after it has changed the key.
 * So either the read sees the write, or the write is told.
 */
final class Changes {
    private static final int KEPT = 1 << 15;

    private final KeyHasher hasher = KeyHasher.standard();
    private volatile @Nullable AtomicLongArray marks;
    private int[] buckets = {};
    private long series;
    private long next;
    private long flushAtMillis = Store.NEVER;

    void track(Command read) {
        AtomicLongArray known = marks;
        if (known != null) {
            int bucket = KeyChanges.bucket(hasher.position(read.key, read.keyLength));
            known.accumulateAndGet(bucket / Long.SIZE, 1L << bucket, (word, bit) -> word | bit);
        }
    }

    void changed(byte[] key, int length) {
        AtomicLongArray known = marks;
        if (known == null) {
            return;
        }
        int bucket = KeyChanges.bucket(hasher.position(key, length));
        long bit = 1L << bucket;
        if ((known.get(bucket / Long.SIZE) & bit) != 0) {
            synchronized (this) {
                // Both at once, so that no client hears of the change and marks the bucket again before it is cleared.
                buckets[(int) (next++ % KEPT)] = bucket;
                known.accumulateAndGet(bucket / Long.SIZE, ~bit, (word, others) -> word & others);
            }
        }
    }

    /** {@code pendingAtMillis} is when a delayed flush is due. */
    synchronized void flushed(long pendingAtMillis) {
        series++;
        flushAtMillis = pendingAtMillis;
    }

    /** Returns false if there is nothing to tell, and the client can wait longer. */
    synchronized boolean answer(Command poll, Result result, Loop loop, boolean mayWait) {
        if (marks == null) {
            buckets = new int[KEPT];
            series = loop.random.nextLong();
            marks = new AtomicLongArray((1 << KeyChanges.BUCKET_BITS) / Long.SIZE);
        }
        if (flushAtMillis <= loop.nowMillis) {
            flushed(Store.NEVER);
        }
        boolean lost = poll.cas != series || poll.number > next || poll.number < Math.max(0, next - KEPT);
        if (!lost && poll.number == next && mayWait) {
            return false;
        }
        var changed = new Output(64);
        for (long number = lost ? next : poll.number; number < next; number++) {
            changed.putInt(buckets[(int) (number % KEPT)]);
        }
        result.flags = lost ? KeyChanges.LOST : 0;
        result.cas = series;
        result.number = next;
        result.marks = Result.HAS_VALUE;
        result.size = changed.length;
        result.value.view(changed.data, 0, changed.length);
        return true;
    }
}
