package dev.larder.router.control.fencing;

import dev.larder.router.control.context.ControlContext;
import dev.larder.router.control.context.SerialCalls;
import dev.larder.router.map.ClusterMap;
import dev.larder.router.map.MapStore;
import dev.larder.router.map.Peer;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Waits until every router has taken up the present epoch, and expels those that do not. */
public final class Barrier {
    private static final String PROBLEM = "leader/expel";

    /** A router that can reach etcd reads a new map well within this time, and says so. */
    private static final long SEEN_MILLIS = 500;

    /** What a live router may need, beyond its commands' deadlines, to finish the older ones and say so. */
    private static final long PATIENCE_MILLIS = 2000;

    /** Since when a router has been behind with the same report. */
    private record Wait(long epoch, long seenEpoch, boolean hasSeen, long sinceMillis) {}

    private final SerialCalls<MapStore> store;
    private final ControlContext context;
    private final Map<String, Wait> waits = new HashMap<>();
    private final Map<String, Expulsion> expulsions = new HashMap<>();

    public Barrier(SerialCalls<MapStore> store, ControlContext context) {
        this.store = store;
        this.context = context;
    }

    public boolean isPassed(MapStore.Snapshot snapshot, ClusterMap map) {
        boolean passed = pursue(snapshot, map, report -> report.epoch() < map.epoch());
        Peer stuck = snapshot.routers().stream()
                .map(MapStore.Registration::peer)
                .filter(router -> isStuck(expulsions.get(router.session())))
                .findFirst()
                .orElse(null);
        if (stuck != null) {
            context.problems()
                    .report(
                            PROBLEM,
                            "the map cannot change: the router at " + stuck
                                    + " has lost etcd, and too few nodes answer to stop it. If it is dead, delete its key in etcd, which ends in routers/"
                                    + stuck.session());
        } else {
            context.problems().clear(PROBLEM);
        }
        return passed;
    }

    /** Expels only the routers that have not even read the map. One that is slow to take it up is the leader's business. */
    void expelAbsent(MapStore.Snapshot snapshot, ClusterMap map) {
        pursue(
                snapshot,
                map,
                report -> report.seenEpoch() < map.epoch() && !report.voters().isEmpty());
    }

    /** Returns true if no router is behind, or expelled and perhaps still serving. */
    private boolean pursue(MapStore.Snapshot snapshot, ClusterMap map, Predicate<MapStore.Report> isBehind) {
        var behind = new HashSet<String>();
        for (MapStore.Registration router : snapshot.routers()) {
            if (router.expelled()) {
                behind.add(router.peer().session());
                shutOut(router, map);
            } else if (isBehind.test(router.report())) {
                behind.add(router.peer().session());
                if (!router.peer().equals(snapshot.self())) {
                    waitFor(router, map);
                }
            }
        }
        waits.keySet().retainAll(behind);
        expulsions.keySet().retainAll(behind);
        return behind.isEmpty();
    }

    private static boolean isStuck(@Nullable Expulsion expulsion) {
        return expulsion != null && expulsion.ageMillis() > 2 * MapStore.PERMIT_MILLIS;
    }

    /** Starts the clocks anew. While this router could not reach etcd, the others may not have either. */
    public void forgive() {
        waits.clear();
    }

    private void waitFor(MapStore.Registration router, ClusterMap map) {
        MapStore.Report report = router.report();
        var now = new Wait(report.epoch(), report.seenEpoch(), report.seenEpoch() >= map.epoch(), context.now());
        Wait wait = waits.merge(
                router.peer().session(),
                now,
                (old, _) -> old.epoch == now.epoch && old.seenEpoch == now.seenEpoch && old.hasSeen == now.hasSeen
                        ? old
                        : now);
        long waited = context.now() - wait.sinceMillis;
        // A router of the first release does not say what it has seen, and one that has just started may be slow.
        long patienceMillis = wait.hasSeen || report.voters().isEmpty()
                ? PATIENCE_MILLIS
                        + (report.seenEpoch() == 0 ? 0 : 2 * context.contacts().timeoutMillis())
                : SEEN_MILLIS;
        if (waited > patienceMillis) {
            store.call(each -> each.expel(router)).thenAccept(done -> {
                if (done) {
                    context.journal()
                            .record("expelling the router at %s: it has not taken up epoch %d in %d ms"
                                    .formatted(router.peer(), map.epoch(), waited));
                }
            });
        }
    }

    private void shutOut(MapStore.Registration router, ClusterMap map) {
        List<String> named = router.report().voters();
        // A router of the first release names no voters, and counts over the nodes that are not down.
        Expulsion expulsion = expulsions.computeIfAbsent(
                router.peer().session(),
                _ -> new Expulsion(
                        context,
                        router.peer(),
                        named.isEmpty()
                                ? map.members().stream()
                                        .filter(member -> !member.isDown() || !map.hasActiveMember())
                                        .map(member -> member.address().address())
                                        .toList()
                                : named));
        if (expulsion.advance()) {
            store.call(each -> {
                each.forget(router);
                return true;
            });
        }
    }
}
