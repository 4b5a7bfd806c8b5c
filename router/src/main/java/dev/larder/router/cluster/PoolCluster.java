package dev.larder.router.cluster;

import dev.larder.net.runtime.Loop;
import dev.larder.routing.pool.SinglePool;

/** A cluster whose nodes share one ring. */
public interface PoolCluster extends Cluster {
    @Override
    SinglePool newBackend(Loop loop);

    /** Whether this router may not use the map, or fails to reach a node that the map still counts on. */
    default boolean isCutOff() {
        return false;
    }
}
