package dev.larder.routing.pool;

import dev.larder.routing.remote.RemoteNode;
import java.util.List;

/** Routes one event loop's commands to nodes that share one ring. */
public interface SinglePool extends NodesBackend {
    List<RemoteNode> nodes();

    /** Whether small commands on different keys at this position, if sent now, take effect in the order sent. */
    boolean keepsOrder(long position);

    /** The same for writes, and for reads that no hot copy may answer. */
    default boolean keepsOrderAtOwner(long position) {
        return keepsOrder(position);
    }
}
