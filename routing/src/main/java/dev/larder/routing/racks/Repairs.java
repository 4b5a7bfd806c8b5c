package dev.larder.routing.racks;

import java.util.Arrays;
import java.util.HashSet;
import java.util.Set;
import java.util.concurrent.CompletableFuture;

/** Restores missing replicas, a bounded number at a time. */
final class Repairs {
    private static final int MAX_AT_ONCE = 256;

    private final RacksBackend backend;
    private final Set<Long> underWay = new HashSet<>();

    Repairs(RacksBackend backend) {
        this.backend = backend;
    }

    /** For a key that a read has found in some replicas only. */
    void inBackground(byte[] key, int keyLength) {
        byte[] whole = Arrays.copyOf(key, keyLength);
        long position = backend.positionOf(whole);
        if (underWay.size() < MAX_AT_ONCE && underWay.add(position)) {
            repair(whole, position).thenRun(() -> underWay.remove(position));
        }
    }

    /** The future never fails: the next read of the key tries again. */
    CompletableFuture<Void> repair(byte[] key, long position) {
        return new Replication(backend.ownRequest(key, position))
                .repair()
                .handle((restored, failure) -> {
                    backend.shared.replicasRefilled.add(failure == null ? restored : 0);
                    return true;
                })
                .thenRun(() -> {});
    }
}
