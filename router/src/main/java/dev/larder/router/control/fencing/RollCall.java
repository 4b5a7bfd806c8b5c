package dev.larder.router.control.fencing;

import dev.larder.router.control.context.Change;
import dev.larder.router.control.context.ControlContext;
import dev.larder.router.map.ClusterMap;
import dev.larder.router.map.MapStore;
import org.jspecify.annotations.Nullable;

/**
 * Finds out which routers have failed together with a node.
 * When the node falls silent, a new epoch with no change shows which routers still read
 * the map. The others are expelled while the node still has time to answer, so the failover need not wait for their permits as well.
 *
 * <p>Every router does this, because the leader may be one of them, and its lease takes seconds to run out.
 */
public final class RollCall {
    private static final long NOBODY_LATE = -1;

    private final ControlContext context;
    private final Barrier barrier;
    private long lateSinceEpoch = NOBODY_LATE;

    public RollCall(ControlContext context, Barrier barrier) {
        this.context = context;
        this.barrier = barrier;
    }

    /** Returns the map to publish, unless no node is late or some router has published one since. */
    public @Nullable Change call(MapStore.Snapshot snapshot, ClusterMap map) {
        boolean anyLate = context.reach().isOutvoted()
                || map.members().stream()
                        .anyMatch(member ->
                                !member.isDown() && context.watches().of(member).isLate());
        if (!anyLate || lateSinceEpoch == NOBODY_LATE) {
            lateSinceEpoch = anyLate ? map.epoch() : NOBODY_LATE;
        }
        return map.epoch() == lateSinceEpoch && snapshot.routers().size() > 1 ? new Change(map, "") : null;
    }

    /** The same for a router that does not lead, and so has no other cause to expel anybody. */
    public @Nullable Change callAndExpel(MapStore.Snapshot snapshot, ClusterMap map) {
        Change change = call(snapshot, map);
        if (lateSinceEpoch == NOBODY_LATE) {
            barrier.forgive();
        } else {
            barrier.expelAbsent(snapshot, map);
        }
        return change;
    }
}
