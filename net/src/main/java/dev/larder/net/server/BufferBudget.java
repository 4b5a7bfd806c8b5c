package dev.larder.net.server;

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
    private volatile boolean plentiful = true;

    BufferBudget(long limitBytes) {
        this.limitBytes = limitBytes;
    }

    void add(long bytes) {
        long used = usedBytes.addAndGet(bytes);
        if (plentiful ? used >= limitBytes / 4 * 3 : used < limitBytes / 4) {
            plentiful = used < limitBytes / 4;
        }
    }

    long usedBytes() {
        return usedBytes.get();
    }

    long unusedBytes() {
        return Math.max(0, limitBytes - usedBytes.get());
    }

    boolean isRoomy() {
        return usedBytes.get() < limitBytes / 2;
    }

    /** Like {@link #isRoomy}, but slow to change, for choices that cost something to revise. */
    boolean isPlentiful() {
        return plentiful;
    }

    /** An eighth is kept from the {@link Backlog}s, so that they alone never stop other clients. */
    long backlogLimitBytes() {
        return limitBytes / 8 * 7;
    }

    boolean hasRoomForBacklogs() {
        return usedBytes.get() < backlogLimitBytes();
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
