package dev.larder.router.control;

import dev.larder.router.map.ClusterMap;
import dev.larder.router.map.MapStore;
import dev.larder.routing.RemoteNode;
import java.io.IOException;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;

/** Waits until every router has taken up the present epoch, and expels those that do not. */
final class Barrier {
    /** A router that is behind for this long is asked whether it is there at all. */
    private static final long ASK_AFTER_MILLIS = 500;
    /** What a live router may need, beyond one deadline, to finish its older commands and say so. */
    private static final long PATIENCE_MILLIS = 2000;

    private final MapStore store;
    private final Parts parts;
    private final Map<String, Long> behindSinceMillis = new HashMap<>();
    private final Map<String, Job<Boolean>> calls = new HashMap<>();
    private final Map<String, Job<Boolean>> shutOuts = new HashMap<>();
    private final Map<String, Long> lastEpochs = new HashMap<>();

    Barrier(MapStore store, Parts parts) {
        this.store = store;
        this.parts = parts;
    }

    boolean isPassed(MapStore.Standing standing, ClusterMap map) throws IOException {
        var behind = new HashSet<String>();
        for (MapStore.Registration router : standing.routers()) {
            String session = router.peer().session();
            if (router.expelled()) {
                behind.add(session);
                shutOut(router, map);
            } else if (router.epoch() < map.epoch()) {
                behind.add(session);
                if (!router.peer().equals(standing.self())) {
                    waitFor(router, map);
                }
            }
        }
        Stream.of(behindSinceMillis, calls, shutOuts, lastEpochs)
                .forEach(known -> known.keySet().retainAll(behind));
        return behind.isEmpty();
    }

    private void waitFor(MapStore.Registration router, ClusterMap map) throws IOException {
        String session = router.peer().session();
        long now = parts.clock().nowMillis();
        if (!Objects.equals(lastEpochs.put(session, router.epoch()), router.epoch())) {
            behindSinceMillis.put(session, now);
        }
        long waited = now - behindSinceMillis.getOrDefault(session, now);
        if (waited < ASK_AFTER_MILLIS) {
            return;
        }
        Job<Boolean> call = calls.computeIfAbsent(
                session, _ -> new Job<>(() -> parts.reports().isAlive(router.peer())));
        boolean gone = call.isDone()
                && !call.result(parts.problems(), "leader/call", "calling a router")
                        .orElse(false);
        if ((gone || waited > parts.contacts().timeoutMillis() + PATIENCE_MILLIS) && store.expel(router)) {
            parts.journal()
                    .record("expelling the router at %s: it has not taken up epoch %d in %d ms"
                            .formatted(router.peer(), map.epoch(), waited));
        }
    }

    private void shutOut(MapStore.Registration router, ClusterMap map) throws IOException {
        Job<Boolean> job = shutOuts.computeIfAbsent(router.peer().session(), _ -> {
            List<RemoteNode> nodes = map.members().stream()
                    .filter(member -> !member.isDown())
                    .map(member -> parts.contacts().node(member.address()))
                    .toList();
            return new Job<>(() -> parts.fence().shutOut(router.peer(), nodes));
        });
        if (job.isDone()) {
            shutOuts.remove(router.peer().session());
            if (job.result(parts.problems(), "leader/expel", "expelling a router")
                    .isPresent()) {
                store.forget(router);
            }
        }
    }

    void cancel() {
        shutOuts.values().forEach(Job::cancel);
    }
}
