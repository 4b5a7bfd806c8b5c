package dev.larder.routing.racks;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.larder.protocol.Listed;
import dev.larder.protocol.Status;
import dev.larder.routing.OwnKeys;
import dev.larder.routing.RemoteNode;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.slf4j.LoggerFactory;

/**
 * Refills a rack, from the others, when one of its nodes has come back. Every process notices that, and the one that
 * first locks the rack's name does the work.
 */
final class Refills {
    private static final int PAGE_ITEMS = 1000;
    private static final int KEYS_AT_ONCE = 32;

    /** Until every process has flushed the node. */
    private static final int WAIT_MILLIS = 2 * RackWatch.SETTLE_MILLIS;

    private final RacksBackend backend;
    private final long[] outages;
    private final long[] dueMillis;
    private boolean working;

    Refills(RacksBackend backend) {
        this.backend = backend;
        outages = new long[backend.racks.size()];
        dueMillis = new long[outages.length];
    }

    void tick() {
        for (Rack rack : backend.racks) {
            long count =
                    rack.pool().nodes().stream().mapToLong(RemoteNode::outages).sum();
            if (count > outages[rack.index()]) {
                dueMillis[rack.index()] = backend.loop.nowMillis + WAIT_MILLIS;
            }
            outages[rack.index()] = count;
            if (!working && dueMillis[rack.index()] != 0 && dueMillis[rack.index()] <= backend.loop.nowMillis) {
                dueMillis[rack.index()] = 0;
                working = true;
                refill(rack).whenComplete((done, failure) -> working = false);
            }
        }
    }

    private CompletableFuture<?> refill(Rack rack) {
        byte[] name = OwnKeys.named("refill").getBytes(ISO_8859_1);
        Request own = backend.ownRequest(name, backend.positionOf(name));
        return new KeyLock(own, List.of(rack)).holding(() -> {
            LoggerFactory.getLogger(Refills.class).info("refilling rack {} from the others", rack.name());
            var done = new CompletableFuture<Void>();
            nextPage(rack, Request.except(backend.racks, rack), 0, done);
            return done.thenApply(refilled -> true);
        });
    }

    /** A rack that cannot be listed is passed over; reads restore what that leaves out. */
    private void nextPage(Rack rack, List<Rack> sources, long from, CompletableFuture<Void> done) {
        if (sources.isEmpty() || backend.isClosed()) {
            done.complete(null);
            return;
        }
        backend.scan(
                sources.get(0),
                from,
                PAGE_ITEMS,
                "",
                page -> repair(rack, page.listed, 0, () -> {
                    boolean more = page.status == Status.OK && page.number != 0;
                    nextPage(rack, more ? sources : sources.subList(1, sources.size()), more ? page.number : 0, done);
                }));
    }

    private void repair(Rack rack, List<Listed> items, int from, Runnable then) {
        if (from >= items.size() || backend.isClosed()) {
            then.run();
            return;
        }
        var repairs = new ArrayList<CompletableFuture<Void>>();
        for (Listed item : items.subList(from, Math.min(items.size(), from + KEYS_AT_ONCE))) {
            long position = backend.positionOf(item.key());
            if (backend.replicasOf(position).contains(rack)) {
                repairs.add(backend.repairs.repair(item.key(), position));
            }
        }
        Request.all(repairs)
                .thenRun(() -> backend.loop.afterTurn(() -> repair(rack, items, from + KEYS_AT_ONCE, then)));
    }
}
