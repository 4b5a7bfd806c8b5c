package dev.larder.client;

import dev.larder.net.runtime.Loop;
import dev.larder.placement.Partition;
import dev.larder.routing.NodeAddress;
import dev.larder.routing.pool.NodesBackend;
import dev.larder.routing.pool.Pool;
import dev.larder.routing.pool.PoolBackend;
import dev.larder.routing.pool.SinglePool;
import dev.larder.routing.racks.Racks;
import dev.larder.routing.racks.WithIdleNodes;
import dev.larder.routing.racks.request.Layout;
import dev.larder.routing.remote.LinkSettings;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;

/** The pools that a client makes of its servers. */
record Servers(Layout layout, Function<List<String>, Partition> partitioner, LinkSettings links) {
    NodesBackend newBackend(Loop loop) {
        List<SinglePool> racks =
                layout.racks().values().stream().map(nodes -> pool(nodes, loop)).toList();
        NodesBackend used = layout.scheme().usesRacks()
                ? new Racks(layout, links)
                        .newBackend(loop, racks, layout.directory().isEmpty() ? null : pool(layout.directory(), loop))
                : racks.get(0);
        return WithIdleNodes.of(used, WithIdleNodes.pool(layout, links), loop);
    }

    private SinglePool pool(List<NodeAddress> nodes, Loop loop) {
        return new PoolBackend(Pool.of(nodes, partitioner, links), loop);
    }

    /** In the order that the backend gives their answers. */
    List<NodeAddress> used() {
        return Stream.concat(layout.racks().values().stream().flatMap(List::stream), layout.directory().stream())
                .toList();
    }
}
