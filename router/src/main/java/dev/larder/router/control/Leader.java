package dev.larder.router.control;

import static java.util.Objects.requireNonNull;

import dev.larder.placement.Move;
import dev.larder.router.NodeSource;
import dev.larder.router.map.ClusterMap;
import dev.larder.router.map.MapStore;
import dev.larder.router.map.Member;
import dev.larder.router.map.Peer;
import dev.larder.routing.View;
import java.io.IOException;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Decides the next map, one step at a time, for as long as this router leads. What it has done is all in the map, so
 * another can go on from any point. Only news of a failure is published before every router has taken up the last step.
 */
final class Leader {
    private static final String MOVE = "leader/move";
    private static final long RETRY_MILLIS = 250;
    private static final long MAX_RETRY_MILLIS = 4000;
    private static final int UNDO_ATTEMPTS = 3;

    private final MapStore store;
    private final Parts parts;
    private final Barrier barrier;
    private final Health health;
    private final Planner planner;
    private final Membership membership;

    private @Nullable Job<Boolean> sweep;
    private List<Move> swept = List.of();
    private long sweepAtMillis;
    private int failedSweeps;

    Leader(MapStore store, Parts parts, @Nullable NodeSource source) {
        this.store = store;
        this.parts = parts;
        barrier = new Barrier(store, parts);
        health = new Health(parts);
        planner = new Planner(parts);
        membership = new Membership(parts, source);
    }

    /** Returns whether it has published a map. */
    boolean step(MapStore.Standing standing, ClusterMap map) throws IOException {
        if (!map.moves().equals(swept)) {
            cancelSweep();
            swept = map.moves();
            failedSweeps = 0;
            sweepAtMillis = 0;
            parts.problems().clear(MOVE);
        }
        planner.review(map);
        Change change = first(List.of(() -> takeOverMove(map, standing.self()), () -> health.urgent(map)));
        if (change == null && barrier.isPassed(standing, map)) {
            change = first(List.of(
                    () -> Copies.advance(map),
                    () -> planner.cleaned(map),
                    () -> planner.failOver(map),
                    () -> removeDrained(map),
                    () -> health.returning(map),
                    () -> membership.discover(map),
                    () -> membership.scale(standing, map),
                    () -> map.migration() != null
                            ? advanceMove(map, requireNonNull(map.migration()))
                            : planner.resize(map, standing.self()),
                    () -> map.migration() != null ? null : planner.balance(standing, map)));
        }
        if (change == null || !store.publish(change.map().nextEpoch())) {
            return false;
        }
        if (!change.reason().isEmpty()) {
            parts.journal().record(change.reason());
        }
        ClusterMap next = change.map();
        map.members().stream().filter(member -> next.indexOf(member.name()) < 0).forEach(membership::left);
        return true;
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
        if (migration == null || migration.mover().equals(self)) {
            return null;
        }
        parts.sweeps().resetProgress();
        View.Phase phase = migration.phase() == View.Phase.ANNOUNCED ? View.Phase.ANNOUNCED : View.Phase.RESUMING;
        return new Change(
                map.withMigration(migration.moves(), phase, self),
                "resuming the move that the router at " + migration.mover() + " began");
    }

    private @Nullable Change advanceMove(ClusterMap map, ClusterMap.Migration migration) {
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
        if (job == null && parts.clock().nowMillis() >= sweepAtMillis) {
            sweep = new Job<>(() -> parts.sweeps().moveAll(map));
        }
        if (job == null || !job.isDone()) {
            return null;
        }
        sweep = null;
        if (job.result(parts.problems(), MOVE, "moving keys").isEmpty()) {
            sweepAtMillis = parts.clock().nowMillis()
                    + Math.min(MAX_RETRY_MILLIS, RETRY_MILLIS << Math.min(failedSweeps++, 16));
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
        PeerReports.Progress moved = parts.sweeps().progress();
        return new Change(
                map.withRing(map.ring().with(migration.moves()), List.of()),
                "the move is done: %d keys, %d bytes".formatted(moved.keys(), moved.bytes()));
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

    private static @Nullable Change removeDrained(ClusterMap map) {
        for (int i = 0; i < map.members().size(); i++) {
            Member member = map.members().get(i);
            if (member.leaving() && !map.isInRing(i)) {
                return map.hotKeys().stream().anyMatch(key -> key.holders().contains(member.name()))
                        ? new Change(Copies.ending(map), "")
                        : new Change(map.without(i), "node " + member.name() + " is drained, and has left");
            }
        }
        return null;
    }

    private void cancelSweep() {
        if (sweep != null) {
            sweep.cancel();
            sweep = null;
        }
    }

    void resign() {
        cancelSweep();
        barrier.cancel();
        planner.cancel();
        parts.problems().keepOnly("leader/", List.of());
    }
}
