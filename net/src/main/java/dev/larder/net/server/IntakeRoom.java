package dev.larder.net.server;

import dev.larder.protocol.WireLimits;
import java.util.concurrent.atomic.AtomicLong;

/**
 * Decides which of one connection's long values go to the backend as they arrive, which saves a copy and a buffer.
 * Such a value takes the room of items for as long as its client dawdles, so all connections together get only so
 * much. The other values wait in their inboxes, under the {@link BufferBudget}.
 */
final class IntakeRoom {
    private final AtomicLong takenByAll;
    private final Backend backend;
    private long takenBytes;

    IntakeRoom(AtomicLong takenByAll, Backend backend) {
        this.takenByAll = takenByAll;
        this.backend = backend;
    }

    boolean tryTake(int valueBytes) {
        if (valueBytes <= WireLimits.MAX_SHARED_VALUE_BYTES) {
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
