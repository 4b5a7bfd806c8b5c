package dev.larder.routing.racks;

import static java.util.Objects.requireNonNull;

import dev.larder.net.runtime.Loop;
import dev.larder.routing.pool.MapFollower;
import dev.larder.routing.pool.NodesBackend;
import dev.larder.routing.pool.PoolBackend;
import dev.larder.routing.pool.SinglePool;
import dev.larder.routing.racks.ownership.OwnershipHints;
import dev.larder.routing.racks.presence.MapAttendance;
import dev.larder.routing.racks.presence.Roster;
import dev.larder.routing.racks.request.Layout;
import dev.larder.routing.racks.request.RackCounts;
import dev.larder.routing.racks.request.RackSet;
import dev.larder.routing.remote.Link;
import dev.larder.routing.remote.LinkSettings;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What all event loops of a process share under a scheme that has a pool for each rack. */
public final class Racks {
    public final RackCounts counts = new RackCounts();

    private final Layout layout;
    private final LinkSettings links;
    private final OwnershipHints hints = new OwnershipHints();
    private boolean hasKeeper;

    /** Null unless the pools have fixed partitions. */
    private volatile @Nullable Roster roster;

    public Racks(Layout layout, LinkSettings links) {
        this.layout = layout;
        this.links = links;
    }

    /** The pools are the loop's own, in the order of the layout's racks. The first loop does the background work. */
    public synchronized NodesBackend newBackend(Loop loop, List<SinglePool> pools, @Nullable SinglePool directory) {
        boolean keeper = !hasKeeper;
        hasKeeper = true;
        List<SinglePool> all =
                Stream.concat(pools.stream(), Stream.ofNullable(directory)).toList();
        if (all.get(0) instanceof MapFollower) {
            List<MapFollower> followers =
                    all.stream().map(MapFollower.class::cast).toList();
            var set = new RackSet(loop, layout, links, counts, new MapAttendance(followers), pools, directory);
            followers.forEach(pool -> pool.alsoAwait(set::hasOneTerm));
            return new RacksBackend(set, hints, keeper, () -> {});
        }
        if (keeper) {
            roster = new Roster(
                    loop,
                    all.stream()
                            .<Link>flatMap(pool -> ((PoolBackend) pool).links().stream())
                            .toList());
        }
        Roster shared = requireNonNull(roster);
        return new RacksBackend(
                new RackSet(loop, layout, links, counts, shared, pools, directory),
                hints,
                keeper,
                keeper ? shared::tick : () -> {});
    }

    /** In how many racks each item is. */
    public int replicas() {
        return layout.scheme() == Layout.Scheme.REPLICATED ? layout.settings().replicas() : 1;
    }

    /** Why nothing is served, or null. */
    public @Nullable String problem() {
        Roster shared = roster;
        return shared == null ? null : shared.problem();
    }
}
