package dev.larder.router;

import dev.larder.net.Loop;
import dev.larder.routing.SinglePool;

/** A cluster whose nodes share one ring. */
public interface PoolCluster extends Cluster {
    @Override
    SinglePool newBackend(Loop loop);
}
