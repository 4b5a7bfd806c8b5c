package dev.larder.routing.pool;

import dev.larder.placement.Partition;
import dev.larder.routing.NodeAddress;
import dev.larder.routing.remote.LinkSettings;
import dev.larder.routing.remote.RemoteNode;
import java.util.List;
import java.util.function.Function;

/** A fixed set of nodes and the partition of keys among them. The ring's owners are indexes into the nodes. */
public record Pool(List<RemoteNode> nodes, Partition partition, LinkSettings settings) {
    public static Pool of(
            List<NodeAddress> addresses, Function<List<String>, Partition> partitioner, LinkSettings settings) {
        NodeAddress.checkPool(addresses);
        return new Pool(
                addresses.stream().map(RemoteNode::new).toList(),
                partitioner.apply(addresses.stream().map(NodeAddress::name).toList()),
                settings);
    }
}
