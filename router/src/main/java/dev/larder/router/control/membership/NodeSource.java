package dev.larder.router.control.membership;

import dev.larder.routing.NodeAddress;
import java.io.IOException;
import java.util.List;

/** Where autoscaling gets nodes and gives them back. Calls may block; one is made at a time. */
public interface NodeSource {
    /** Returns a node that is not among {@code inUse}, and accepts connections or soon will. */
    NodeAddress start(List<NodeAddress> inUse) throws IOException, InterruptedException;

    /** The node has been drained, and is no longer in the map. */
    void stop(NodeAddress node) throws IOException, InterruptedException;
}
