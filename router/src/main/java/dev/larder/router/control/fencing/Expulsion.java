package dev.larder.router.control.fencing;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.larder.protocol.Mode;
import dev.larder.protocol.Op;
import dev.larder.protocol.Result;
import dev.larder.protocol.Status;
import dev.larder.router.control.context.Contacts;
import dev.larder.router.control.context.ControlContext;
import dev.larder.router.map.MapStore;
import dev.larder.router.map.Peer;
import dev.larder.routing.remote.NodeClock;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;

/**
 * Makes sure that a router which etcd shows as expelled has stopped serving. It is over when at least half of that
 * router's voters have borne a mark, all at once and without a break, for as long as a permit lasts. A mark may be lost
 * to a flush or a restart, so each is read again and again.
 */
final class Expulsion {
    private static final long MARK_MILLIS = 600_000;
    private static final long LOOK_MILLIS = 50;

    /** A mark that was there at both of these times, and so in between. */
    private record Mark(long cas, long sinceMillis, long untilMillis) {}

    private final ControlContext context;
    private final String key;
    private final List<String> voters;
    private final Map<String, Mark> marks = new HashMap<>();
    private final Map<String, Long> dueMillis = new HashMap<>();
    private final long startMillis;

    Expulsion(ControlContext context, Peer router, List<String> voters) {
        this.context = context;
        this.voters = voters;
        key = Fence.mark(router);
        startMillis = context.now();
    }

    long ageMillis() {
        return context.now() - startMillis;
    }

    /** Goes on with the work, and returns whether it is over. */
    boolean advance() {
        voters.stream()
                .filter(voter -> dueMillis.getOrDefault(voter, 0L) <= context.now())
                .forEach(this::look);
        long permitMillis = NodeClock.surely(MapStore.PERMIT_MILLIS);
        return marks.values().stream()
                .mapToLong(Mark::sinceMillis)
                .anyMatch(start -> 2
                                * marks.values().stream()
                                        .filter(mark ->
                                                mark.sinceMillis <= start && mark.untilMillis >= start + permitMillis)
                                        .count()
                        >= voters.size());
    }

    private void look(String voter) {

        long askedAtMillis = context.now();
        dueMillis.put(voter, Long.MAX_VALUE);
        context.voters()
                .ask(voter, Op.GET, key, Contacts.INSPECT)
                .thenCompose(found -> found.status == Status.OK ? completedFuture(found) : write(voter))
                .whenComplete((found, failure) -> {
                    dueMillis.put(voter, context.now() + LOOK_MILLIS);
                    if (failure == null && found.status == Status.OK) {
                        Mark before = marks.get(voter);
                        marks.put(
                                voter,
                                new Mark(
                                        found.cas,
                                        before != null && before.cas == found.cas ? before.sinceMillis : context.now(),
                                        askedAtMillis));
                    }
                });
    }

    private CompletableFuture<Result> write(String voter) {
        marks.remove(voter);
        return context.voters().store(voter, key, "", Mode.ADD, MARK_MILLIS);
    }
}
