package dev.larder.simulation;

import dev.larder.simulation.cluster.Topology;

/** What can happen to a cluster. */
enum Fault {
    KILL_NODE,
    FREEZE_NODE,
    KILL_ROUTER,
    FREEZE_ROUTER,
    /** A router and a node stop at once, and their hosts go silent. */
    LOSE_HOSTS,
    CUT,
    ONE_WAY_CUT,
    /** The hosts fall into two sides. */
    PARTITION,
    /** Bytes arrive late on one path. */
    DELAY,
    RESET,
    STOP_ETCD,
    CUT_ETCD,
    /** etcd, or the state folder, is restored from an older copy. */
    RESTORE_MAP,
    /** etcd, or the state folder, loses all its data. */
    LOSE_MAP,
    FLUSH,
    ADD,
    DRAIN,
    /** An add or a drain that is called off. */
    CANCEL,
    /** A member is added again under another name. */
    ADD_TWIN,
    /** A node of another cluster is added. */
    ADD_FOREIGN;

    /** Whether the cluster must come through it with every key. */
    boolean isPlanned() {
        return this == ADD
                || this == DRAIN
                || this == CANCEL
                || this == ADD_TWIN
                || this == ADD_FOREIGN
                || this == FLUSH;
    }

    boolean fits(Topology topology) {
        return switch (this) {
            case STOP_ETCD, CUT_ETCD -> topology.authority() == Topology.Authority.ETCD;
            case RESTORE_MAP, LOSE_MAP, ADD, DRAIN, CANCEL, ADD_TWIN, ADD_FOREIGN -> topology.isAdaptive();
            default -> true;
        };
    }
}
