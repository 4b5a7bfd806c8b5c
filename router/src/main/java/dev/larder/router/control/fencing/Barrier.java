package dev.larder.router.control.fencing;

import dev.larder.router.control.context.ControlContext;
import dev.larder.router.control.context.Job;
import dev.larder.router.control.context.SerialCalls;
import dev.larder.router.control.reports.PeerReports;
import dev.larder.router.map.ClusterMap;
import dev.larder.router.map.MapStore;
import dev.larder.routing.remote.RemoteNode;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;

/** Waits until every router has taken up the present epoch, and expels those that do not. */
public final class Barrier {
    /** A router that is behind for this long is asked whether it is there at all. */
    private static final long ASK_AFTER_MILLIS = 500;
    /** What a live router may need, beyond one deadline, to finish its older commands and say so. */
    private static final long PATIENCE_MILLIS = 2000;

    private final SerialCalls<MapStore> store;
    private final PeerReports reports;
    private final Fence fence;
    private final ControlContext context;
    private final Map<String, Long> behindSinceMillis = new HashMap<>();
    private final Map<String, Job<Boolean>> calls = new HashMap<>();
    private final Map<String, Job<Boolean>> shutOuts = new HashMap<>();
    private final Map<String, Long> lastEpochs = new HashMap<>();

    public Barrier(SerialCalls<MapStore> store, ControlContext context, PeerReports reports, Fence fence) {
        this.reports = reports;
        this.fence = fence;
        this.store = store;
        this.context = context;
    }

    public boolean isPassed(MapStore.Snapshot snapshot, ClusterMap map) {
        var behind = new HashSet<String>();
        for (MapStore.Registration router : snapshot.routers()) {
            String session = router.peer().session();
            if (router.expelled()) {
                behind.add(session);
                shutOut(router, map);
            } else if (router.epoch() < map.epoch()) {
                behind.add(session);
                if (!router.peer().equals(snapshot.self())) {
                    waitFor(router, map);
                }
            }
        }
        Stream.of(behindSinceMillis, calls, shutOuts, lastEpochs)
                .forEach(known -> known.keySet().retainAll(behind));
        return behind.isEmpty();
    }

    private void waitFor(MapStore.Registration router, ClusterMap map) {
        String session = router.peer().session();
        long now = context.now();
        if (!Objects.equals(lastEpochs.put(session, router.epoch()), router.epoch())) {
            behindSinceMillis.put(session, now);
        }
        long waited = now - behindSinceMillis.getOrDefault(session, now);
        if (waited < ASK_AFTER_MILLIS) {
            return;
        }
        Job<Boolean> call = calls.computeIfAbsent(session, _ -> context.start(_ -> reports.isAlive(router.peer())));
        boolean gone =
                call.isDone() && !call.result("leader/call", "calling a router").orElse(false);
        if ((gone || waited > context.contacts().timeoutMillis() + PATIENCE_MILLIS)) {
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
        Job<Boolean> job = shutOuts.computeIfAbsent(router.peer().session(), _ -> {
            List<RemoteNode> nodes = map.members().stream()
                    .filter(member -> !member.isDown())
                    .map(member -> context.contacts().node(member.address()))
                    .toList();
            return context.start(work -> fence.shutOut(work, router.peer(), nodes));
        });
        if (job.isDone()) {
            shutOuts.remove(router.peer().session());
            if (job.result("leader/expel", "expelling a router").isPresent()) {
                store.call(each -> {
                    each.forget(router);
                    return true;
                });
            }
        }
    }

    public void cancel() {
        shutOuts.values().forEach(Job::cancel);
    }
}
