package dev.larder.simulation;

import dev.larder.simulation.cluster.Topology;

/** What can happen to a cluster. */
enum Fault {
    KILL_NODE,
    FREEZE_NODE,
    /** A node gets SIGTERM, and starts again empty. */
    STOP_NODE,
    /** The same, but it saves its items. */
    WARM_RESTART,
    /** Two nodes cannot reach each other. */
    CUT_NODES,
    /** The number of backups changes on every router. */
    CHANGE_BACKUPS,
    KILL_ROUTER,
    FREEZE_ROUTER,
    /** A router and a node stop at once, and their hosts go silent. */
    LOSE_HOSTS,
    CUT,
    ONE_WAY_CUT,
    /** The hosts fall into two sides. */
    PARTITION,
    /** A node is cut off from one router, or with one router from all else, for so long that it is given up. */
    LONG_CUT,
    /** A router loses etcd and most nodes. What it sends to one node still arrives, but late. */
    STRAGGLER,
    /** A node restarts at once, while one router's bytes to the other nodes are late. */
    BLINK,
    /** Bytes arrive late on one path. */
    DELAY,
    /** A proxy holds a router's or a node's bytes for seconds, often while keys move, and then delivers them. */
    HOLD,
    RESET,
    /** All of one router's connections to nodes are reset, again and again. */
    RESET_ALL,
    STOP_ETCD,
    CUT_ETCD,
    /** etcd, or the state folder, is restored from an older copy. */
    RESTORE_MAP,
    /** etcd, or the state folder, loses all its data. */
    LOSE_MAP,
    /** A node is silent until it is given up. It returns just as the map is lost, or restored to before that. */
    FORGET_OUTAGE,
    /** Of all keys, or of a prefix. */
    FLUSH,
    /** A flush, while one router's bytes to one node are late. */
    SLOW_FLUSH,
    ADD,
    DRAIN,
    /** An add or a drain that is called off. */
    CANCEL,
    /** A member is added again under another name. */
    ADD_TWIN,
    /** A node of another cluster is added. */
    ADD_FOREIGN;

    /** Whether the cluster must come through it with every key. */
    boolean isPlanned(Topology topology) {
        return (this == WARM_RESTART && topology.racks() == 0)
                || this == CHANGE_BACKUPS
                || this == ADD
                || this == DRAIN
                || this == CANCEL
                || this == ADD_TWIN
                || this == ADD_FOREIGN
                || this == FLUSH;
    }

    boolean fits(Topology topology) {
        return switch (this) {
            case STOP_NODE, WARM_RESTART, CUT_NODES -> topology.isAdaptive() && !topology.memcached();
            case CHANGE_BACKUPS -> topology.isAdaptive() && !topology.memcached() && topology.racks() == 0;
            case STOP_ETCD, CUT_ETCD -> topology.authority() == Topology.Authority.ETCD;
            case RESTORE_MAP, LOSE_MAP, FORGET_OUTAGE, ADD, DRAIN, CANCEL, ADD_TWIN, ADD_FOREIGN ->
                topology.isAdaptive();
            default -> true;
        };
    }

    /** How long it must last to have its point. */
    long leastMillis(Topology topology) {
        return switch (this) {
            case LONG_CUT, FORGET_OUTAGE -> topology.downAfterMillis() + 1500;
            case STRAGGLER -> 3000;
            default -> 0;
        };
    }
}
