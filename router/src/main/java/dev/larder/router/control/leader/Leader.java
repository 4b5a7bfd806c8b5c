package dev.larder.router.control.leader;

import static java.util.Objects.requireNonNull;

import dev.larder.placement.Move;
import dev.larder.router.control.backups.Copies;
import dev.larder.router.control.backups.NodeReports;
import dev.larder.router.control.backups.Promotions;
import dev.larder.router.control.backups.Restarts;
import dev.larder.router.control.context.Change;
import dev.larder.router.control.context.ControlContext;
import dev.larder.router.control.context.Job;
import dev.larder.router.control.fencing.Barrier;
import dev.larder.router.control.fencing.RollCall;
import dev.larder.router.control.membership.Health;
import dev.larder.router.control.membership.Membership;
import dev.larder.router.control.membership.NodeSource;
import dev.larder.router.control.membership.Refusals;
import dev.larder.router.control.reports.PeerReports;
import dev.larder.router.map.ClusterMap;
import dev.larder.router.map.MapStore;
import dev.larder.router.map.Member;
import dev.larder.router.map.Peer;
import dev.larder.routing.pool.View;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Decides the next map, one step at a time, for as long as this router leads. What it has done is all in the map, so
 * another can go on from any point. Only news of a failure is published before every router has taken up the last step.
 */
public final class Leader {
    private static final String MOVE = "leader/move";
    private static final long RETRY_MILLIS = 250;
    private static final long MAX_RETRY_MILLIS = 4000;
    private static final int UNDO_ATTEMPTS = 3;

    private final Sweeps sweeps;
    private final ControlContext context;
    private final Barrier barrier;
    private final RollCall rollCall;
    private final Health health;
    private final Planner planner;
    private final Membership membership;
    private final NodeReports nodes;
    private final Copies copies;
    private final Promotions promotions;
    private final Restarts restarts;

    private @Nullable Job<Boolean> sweep;
    private List<Move> swept = List.of();
    private long sweepAtMillis;
    private int failedSweeps;

    private boolean outreached;

    public Leader(
            ControlContext context,
            Barrier barrier,
            RollCall rollCall,
            PeerReports reports,
            Sweeps sweeps,
            @Nullable NodeSource source) {
        this.context = context;
        this.barrier = barrier;
        this.rollCall = rollCall;
        this.sweeps = sweeps;
        nodes = new NodeReports(context);
        copies = new Copies(context, nodes);
        promotions = new Promotions(context, nodes);
        restarts = new Restarts(context, nodes);
        health = new Health(context, nodes);
        var refusals = new Refusals(context.loop());
        planner = new Planner(context, reports, sweeps, new Cleanings(context, sweeps, refusals, nodes), copies);
        membership = new Membership(context, reports, refusals, source);
    }

    /** Returns the map to publish next, or null. */
    public @Nullable Change step(MapStore.Snapshot snapshot, ClusterMap map) {
        if (!map.moves().equals(swept)) {
            cancelSweep();
            swept = map.moves();
            failedSweeps = 0;
            sweepAtMillis = 0;
            context.problems().clear(MOVE);
        }
        nodes.poll(map, member -> restarts.releases(map, member));
        sweeps.direct = promotions.progress(map);
        planner.review(map);
        health.reportStranded(map);
        boolean passed = barrier.isPassed(snapshot, map);
        boolean outvoted = context.reach().isOutvoted();
        Change change = first(List.of(
                () -> takeOverMove(map, snapshot.self()),
                () -> restarts.unannounced(map),
                () -> health.dead(map),
                () -> rollCall.call(snapshot, map)));
        // The fault may be this router's own. Once the barrier is passed, what the others have reported is fresh.
        outreached = change == null && passed && outvoted && snapshot.hasRouterWithMostVotes();
        if (change == null && (passed || !outvoted)) {
            change = health.urgent(map);
        }
        if (change == null && passed) {
            change = first(List.of(
                    () -> promotions.failOver(map),
                    () -> finishHandover(map),
                    () -> HotKeyEntries.advance(map),
                    () -> planner.cleaned(map),
                    () -> health.revive(map),
                    () -> planner.failOver(map),
                    () -> copies.dropUnreachable(map),
                    () -> restarts.announced(map),
                    () -> copies.want(snapshot, map),
                    () -> copies.confirm(map),
                    () -> copies.revise(map, planner.weights(map)),
                    () -> removeDrained(map),
                    () -> keepLastNode(map),
                    () -> health.returning(map),
                    () -> membership.discover(map),
                    () -> membership.scale(snapshot, map),
                    () -> map.migration() != null
                            ? advanceMove(map, requireNonNull(map.migration()))
                            : planner.resize(snapshot, map),
                    () -> map.migration() != null ? null : planner.balance(snapshot, map)));
            return change == null ? null : new Change(change.map().withFloorRaised(), change.reason());
        }
        return change;
    }

    /** Whether this router reaches too few nodes to lead, and another reaches enough. */
    public boolean isOutreached() {
        return outreached;
    }

    public void published(ClusterMap before, ClusterMap next) {

        before.members().stream()
                .filter(member -> next.indexOf(member.name()) < 0)
                .forEach(member -> membership.left(member, next));
    }

    private static @Nullable Change first(List<Supplier<@Nullable Change>> candidates) {
        for (Supplier<@Nullable Change> candidate : candidates) {
            Change change = candidate.get();
            if (change != null) {
                return change;
            }
        }
        return null;
    }

    private @Nullable Change takeOverMove(ClusterMap map, Peer self) {
        ClusterMap.Migration migration = map.migration();
        if (migration == null || map.movesDirectly() || migration.mover().equals(self)) {
            return null;
        }
        sweeps.resetProgress();
        View.Phase phase = migration.phase() == View.Phase.ANNOUNCED ? View.Phase.ANNOUNCED : View.Phase.RESUMING;
        return new Change(
                map.withMigration(migration.moves(), phase, self),
                "resuming the move that the router at " + migration.mover() + " began");
    }

    /** Commands are waiting for it, so it comes before other steps. */
    private @Nullable Change finishHandover(ClusterMap map) {
        ClusterMap.Migration migration = map.migration();
        boolean due = migration != null
                && migration.phase() == View.Phase.HANDING
                && map.moves().stream()
                        .allMatch(move -> map.members().get(move.from()).isInUse());
        return due ? promotions.advance(map, requireNonNull(migration)) : null;
    }

    private @Nullable Change advanceMove(ClusterMap map, ClusterMap.Migration migration) {
        if (migration.phase().isDirect()) {
            return promotions.advance(map, migration);
        }
        if (migration.phase() != View.Phase.COPYING) {
            cancelSweep();
        }
        if (migration.course() == ClusterMap.Migration.Course.ABANDONED) {
            return abandon(map, migration);
        }
        if (migration.phase() != View.Phase.COPYING) {
            return new Change(map.withMigration(migration.moves(), View.Phase.COPYING, migration.mover()), "");
        }
        Job<Boolean> job = sweep;
        if (job == null && context.now() >= sweepAtMillis) {
            sweep = context.start(moving -> sweeps.moveAll(moving, map));
        }
        if (job == null || !job.isDone()) {
            return null;
        }
        sweep = null;
        if (job.result(MOVE, "moving keys").isEmpty()) {
            sweepAtMillis = context.now() + Math.min(MAX_RETRY_MILLIS, RETRY_MILLIS << Math.min(failedSweeps++, 16));
            return migration.course() == ClusterMap.Migration.Course.UNDOING && failedSweeps > UNDO_ATTEMPTS
                    ? new Change(
                            map.withMigration(new ClusterMap.Migration(
                                    migration.moves(),
                                    View.Phase.RESUMING,
                                    migration.mover(),
                                    ClusterMap.Migration.Course.ABANDONED)),
                            "")
                    : null;
        }

        return new Change(
                map.withRing(map.ring().with(migration.moves()), List.of()),
                sweeps.progress().whenDone());
    }

    /** The nodes that keep keys which they no longer own must be cleaned before they are given arcs again. */
    private static Change abandon(ClusterMap map, ClusterMap.Migration migration) {
        ClusterMap next = map.withRing(map.ring().with(migration.moves()), List.of());
        for (Move move : migration.moves()) {
            next = next.withMember(move.from(), Member::soiled);
        }
        return new Change(
                next, "the cancelled move cannot be undone in full, so the keys that have not come back are dropped");
    }

    /** A node that can delete its keys itself does that first. */
    private @Nullable Change removeDrained(ClusterMap map) {
        for (int i = 0; i < map.members().size(); i++) {
            Member member = map.members().get(i);
            boolean isEmpty = !map.hasCopyOn(i) && (member.clean() || !member.isInUse() || nodes.of(member) == null);
            if (member.leaving() && !map.isInRing(i) && isEmpty && !awaitsSuccessor(map, i)) {
                return map.hotKeys().stream().anyMatch(key -> key.holders().contains(member.name()))
                        ? new Change(map.withHotKeysEnding(), "")
                        : new Change(map.without(i), "node " + member.name() + " is drained, and has left");
            }
        }
        return null;
    }

    /** A pool without an active node does not serve, so the last one stays until the node that has its arcs is active. */
    private static boolean awaitsSuccessor(ClusterMap map, int index) {
        return map.hasActiveMember()
                && !map.without(index).hasActiveMember()
                && IntStream.range(0, map.members().size())
                        .anyMatch(other -> map.isInRing(other)
                                && map.members().get(other).isInUse()
                                && !map.members().get(other).leaving());
    }

    /** The node that was to take its keys may have been refused, or called off, after the drain began. */
    private static @Nullable Change keepLastNode(ClusterMap map) {
        return map.members().stream().allMatch(Member::leaving) && map.migration() == null
                ? new Change(
                        map.withMember(0, Member::toStay),
                        "no longer draining " + map.members().getFirst().name()
                                + ": no other node is left to take its keys")
                : null;
    }

    private void cancelSweep() {
        if (sweep != null) {
            sweep.cancel();
            sweep = null;
        }
    }

    public void resign() {
        cancelSweep();

        planner.cancel();
        context.problems().keepOnly("leader/", List.of());
    }
}
