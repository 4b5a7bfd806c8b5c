package dev.larder.routing.racks.replication;

import dev.larder.routing.racks.request.RackSet;
import java.util.Arrays;
import java.util.HashSet;
import java.util.Set;
import java.util.concurrent.CompletableFuture;

/** Restores missing replicas, a bounded number at a time. */
public final class Repairs {
    private static final int MAX_AT_ONCE = 256;

    private final RackSet set;
    private final Set<Long> underWay = new HashSet<>();

    public Repairs(RackSet set) {
        this.set = set;
    }

    /** For a key that a read has found in some replicas only. */
    void inBackground(byte[] key, int keyLength) {
        byte[] whole = Arrays.copyOf(key, keyLength);
        long position = set.positionOf(whole);
        if (underWay.size() < MAX_AT_ONCE && underWay.add(position)) {
            repair(whole, position).thenRun(() -> underWay.remove(position));
        }
    }

    /** The future never fails: the next read of the key tries again. */
    CompletableFuture<Void> repair(byte[] key, long position) {
        return new Replication(set.ownRequest(key, position), this)
                .repair()
                .handle((restored, failure) -> {
                    set.counts.replicasRefilled.add(failure == null ? restored : 0);
                    return true;
                })
                .thenRun(() -> {});
    }
}
