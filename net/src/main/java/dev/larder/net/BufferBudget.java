package dev.larder.net;

import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/**
 * One account for the memory that all connections hold in unread input and unsent replies.
 *
 * <p>When it is spent, connections above their allowance stop reading. One of them at a time may overdraw, since
 * otherwise many half-received values could wait on each other for ever.
 */
final class BufferBudget {
    /** What each connection may hold without asking. */
    static final int ALLOWANCE_BYTES = 16 << 10;

    final long limitBytes;

    private final AtomicLong usedBytes = new AtomicLong();
    private final AtomicReference<@Nullable Object> overdrawer = new AtomicReference<>();

    BufferBudget(long limitBytes) {
        this.limitBytes = limitBytes;
    }

    void add(long bytes) {
        usedBytes.addAndGet(bytes);
    }

    long usedBytes() {
        return usedBytes.get();
    }

    boolean isRoomy() {
        return usedBytes.get() < limitBytes / 2;
    }

    boolean isSpent() {
        return usedBytes.get() >= limitBytes;
    }

    boolean tryOverdraw(Object who) {
        return overdrawer.get() == who || overdrawer.compareAndSet(null, who);
    }

    void endOverdraft(Object who) {
        overdrawer.compareAndSet(who, null);
    }
}
