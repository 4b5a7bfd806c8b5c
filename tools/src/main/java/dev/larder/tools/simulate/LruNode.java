package dev.larder.tools.simulate;

import java.util.LinkedHashMap;
import java.util.List;

/** A node that holds key numbers, and evicts the least recently read. */
final class LruNode {
    final String name;
    final long capacityBytes;

    private final Workload workload;
    private final LinkedHashMap<Integer, Boolean> held = new LinkedHashMap<>(16, 0.75f, true);
    private long usedBytes;

    LruNode(String name, long capacityBytes, Workload workload) {
        this.name = name;
        this.capacityBytes = capacityBytes;
        this.workload = workload;
    }

    /** Whether the key was held. It is afterwards, if it fits. */
    boolean readOrFill(int key) {
        if (held.get(key) != null) {
            return true;
        }
        if (bytes(key) <= capacityBytes) {
            held.put(key, true);
            usedBytes += bytes(key);
            while (usedBytes > capacityBytes) {
                usedBytes -= bytes(held.pollFirstEntry().getKey());
            }
        }
        return false;
    }

    void remove(int key) {
        if (held.remove(key) != null) {
            usedBytes -= bytes(key);
        }
    }

    /** Least recently read first. */
    List<Integer> keys() {
        return List.copyOf(held.keySet());
    }

    private long bytes(int key) {
        return (long) workload.keys().get(key).length + workload.valueBytes()[key];
    }
}
