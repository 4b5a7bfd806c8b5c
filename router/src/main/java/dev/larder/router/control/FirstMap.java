package dev.larder.router.control;

import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.larder.net.runtime.Futures;
import dev.larder.protocol.Result;
import dev.larder.router.control.context.ControlContext;
import dev.larder.router.control.membership.Membership;
import dev.larder.router.control.membership.Twins;
import dev.larder.router.map.ClusterMap;
import dev.larder.router.map.Member;
import dev.larder.routing.NodeAddress;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.ToLongFunction;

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
            List<NodeAddress> seeds, Member.Origin origin, ControlContext context) {
        return Futures.each(
                        seeds,
                        node -> context.contacts().stats(context.contacts().node(node)))
                .thenCompose(stats -> withoutTwins(seeds, stats, context)
                        .thenApply(nodes -> ClusterMap.first(
                                context.loop().uniqueName(),
                                nodes,
                                origin,
                                node -> "0"
                                        .equals(stats.get(seeds.indexOf(node))
                                                .stats
                                                .get("curr_items")))))
                .thenApply(map -> context.reach().hasRacks ? map : map.withHashTags());
    }

    /** Only seeds that show the same process id can be one server, so few are probed. */
    private static CompletableFuture<List<NodeAddress>> withoutTwins(
            List<NodeAddress> seeds, List<Result> stats, ControlContext context) {
        var kept = new ArrayList<NodeAddress>();
        ToLongFunction<NodeAddress> pid = node -> stats.get(seeds.indexOf(node)).figure("pid");
        return Futures.inTurn(context.loop(), seeds, seed -> {
                    List<NodeAddress> alike = kept.stream()
                            .filter(other ->
                                    pid.applyAsLong(seed) != 0 && pid.applyAsLong(other) == pid.applyAsLong(seed))
                            .toList();
                    return Twins.find(context, seed, alike)
                            .thenAccept(twin -> twin.ifPresentOrElse(
                                    first -> context.journal()
                                            .record("leaving out the seed " + seed.name()
                                                    + ": it is the same server as " + first.name()),
                                    () -> kept.add(seed)));
                })
                .thenApply(_ -> kept);
    }
}
