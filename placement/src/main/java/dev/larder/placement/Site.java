package dev.larder.placement;

/**
 * The racks and the round trips between them, in milliseconds.
 *
 * @param noteBytes what it takes on the wire to read or write one note
 * @param l1 to a node in the asker's rack
 * @param l2 to the backbone, where the central pool and the directory are
 * @param l3 to another rack
 */
public record Site(int racks, int replicas, double noteBytes, double l1, double l2, double l3) {
    /** With round trips of {@code base + n * switch}. */
    public static Site star(int racks, int replicas, double noteBytes, double switchMs, double baseMs) {
        return new Site(racks, replicas, noteBytes, baseMs + switchMs, baseMs + 2 * switchMs, baseMs + 3 * switchMs);
    }

    /** The chance that a rack chosen by hash is not the asker's. */
    double farShare() {
        return (racks - 1.0) / racks;
    }

    /** The chance that the asker's rack has no replica. */
    double noReplicaShare() {
        return 1 - (double) replicas / racks;
    }

    double hashedMs() {
        return l1 + farShare() * (l3 - l1);
    }

    double nearestReplicaMs() {
        return l1 + noReplicaShare() * (l3 - l1);
    }

    double allReplicasMs() {
        return replicas == 1 ? hashedMs() : l3;
    }

    double otherReplicasMs() {
        return replicas == 1 ? 0 : l3;
    }
}
