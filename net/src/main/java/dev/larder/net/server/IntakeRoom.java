package dev.larder.net.server;

import java.util.concurrent.atomic.AtomicLong;

/**
 * Decides which of one connection's long values go to the backend as they arrive, which saves a copy and a buffer.
 * Such a value takes the room of items for as long as its client dawdles, so all connections together get only so
 * much. The other values wait in their inboxes, under the {@link BufferBudget}.
 */
final class IntakeRoom {
    /** A shorter value may not fill one page of a store, and would then be copied once more anyway. */
    private static final int MAX_BUFFERED_BYTES = 64 << 10;

    private final AtomicLong takenByAll;
    private final Backend backend;
    private long takenBytes;

    IntakeRoom(AtomicLong takenByAll, Backend backend) {
        this.takenByAll = takenByAll;
        this.backend = backend;
    }

    boolean tryTake(int valueBytes) {
        if (valueBytes <= MAX_BUFFERED_BYTES) {
            return false;
        }
        long limit = backend.roomForArrivingValues();
        for (long taken = takenByAll.get(); taken + valueBytes <= limit; taken = takenByAll.get()) {
            if (takenByAll.compareAndSet(taken, taken + valueBytes)) {
                takenBytes += valueBytes;
                return true;
            }
        }
        return false;
    }

    void giveBack() {
        takenByAll.addAndGet(-takenBytes);
        takenBytes = 0;
    }
}
