package dev.larder.router.control;

import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.larder.net.runtime.Futures;
import dev.larder.router.control.context.ControlContext;
import dev.larder.router.control.membership.Membership;
import dev.larder.router.map.ClusterMap;
import dev.larder.router.map.Member;
import dev.larder.routing.NodeAddress;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** Makes the map of a pool that has none, from its seeds or from a DNS name. */
final class FirstMap {
    private FirstMap() {}

    static CompletableFuture<ClusterMap> of(AdaptiveSettings settings, ControlContext context) {
        NodeAddress discovery = context.tuning().get().discovery();
        if (!settings.seeds().isEmpty()) {
            return of(settings.seeds(), settings.seedOrigin(), context);
        }
        if (discovery == null) {
            return failedFuture(new IOException("there is no map yet; give one router --nodes or --discover"));
        }
        return context.loop()
                .offload(() -> Membership.resolve(discovery))
                .thenCompose(nodes -> of(nodes, Member.Origin.DNS, context));
    }

    private static CompletableFuture<ClusterMap> of(
            List<NodeAddress> nodes, Member.Origin origin, ControlContext context) {
        return Futures.each(
                        nodes,
                        node -> context.contacts().stats(context.contacts().node(node)))
                .thenApply(stats -> ClusterMap.first(
                        context.loop().uniqueName(),
                        nodes,
                        origin,
                        node -> "0".equals(stats.get(nodes.indexOf(node)).stats.get("curr_items"))));
    }
}
