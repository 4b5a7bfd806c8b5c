package dev.larder.routing.racks.replication;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.larder.net.runtime.Futures;
import dev.larder.protocol.Listed;
import dev.larder.protocol.Status;
import dev.larder.routing.OwnKeys;
import dev.larder.routing.pool.Presence;
import dev.larder.routing.racks.request.Rack;
import dev.larder.routing.racks.request.RackSet;
import dev.larder.routing.racks.request.Request;
import dev.larder.routing.racks.request.Steps;
import dev.larder.routing.remote.RemoteNode;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.slf4j.LoggerFactory;

/**
 * Refills a rack, from the others, when one of its nodes has come back. Every process notices that, and the one that
 * first locks the rack's name does the work.
 */
public final class Refills {
    private static final int PAGE_ITEMS = 1000;
    private static final int KEYS_AT_ONCE = 32;

    /** Until every process has sent the node the deletes that it owes it. */
    private static final int WAIT_MILLIS = 1000;

    private final RackSet set;
    private final Repairs repairs;
    private final long[] outages;
    private final long[] dueMillis;
    private boolean working;

    public Refills(RackSet set, Repairs repairs) {
        this.repairs = repairs;
        this.set = set;
        outages = new long[set.racks.size()];
        dueMillis = new long[outages.length];
    }

    public void tick() {
        for (Rack rack : set.racks) {
            long count =
                    rack.pool().nodes().stream().mapToLong(RemoteNode::outages).sum();
            if (count > outages[rack.index()] || !set.isWholly(Presence.IN, rack)) {
                dueMillis[rack.index()] = set.loop.nowMillis + WAIT_MILLIS;
            }
            outages[rack.index()] = count;
            if (!working && dueMillis[rack.index()] != 0 && dueMillis[rack.index()] <= set.loop.nowMillis) {
                dueMillis[rack.index()] = 0;
                working = true;
                refill(rack).whenComplete((done, failure) -> working = false);
            }
        }
    }

    private CompletableFuture<?> refill(Rack rack) {
        byte[] name = OwnKeys.named("refill").getBytes(ISO_8859_1);
        Request own = set.ownRequest(name, set.positionOf(name));
        return new KeyLock(own, List.of(rack)).holding(() -> {
            LoggerFactory.getLogger(Refills.class).info("refilling rack {} from the others", rack.name());
            var done = new CompletableFuture<Void>();
            nextPage(rack, Steps.except(set.racks, rack), 0, done);
            return done.thenApply(refilled -> true);
        });
    }

    /** A rack that cannot be listed is passed over; reads restore what that leaves out. */
    private void nextPage(Rack rack, List<Rack> sources, long from, CompletableFuture<Void> done) {
        if (sources.isEmpty() || set.isClosed()) {
            done.complete(null);
            return;
        }
        set.scan(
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
        if (from >= items.size() || set.isClosed()) {
            then.run();
            return;
        }
        var begun = new ArrayList<CompletableFuture<Void>>();
        for (Listed item : items.subList(from, Math.min(items.size(), from + KEYS_AT_ONCE))) {
            long position = set.positionOf(item.key());
            if (set.replicasOf(position).contains(rack)) {
                begun.add(repairs.repair(item.key(), position));
            }
        }
        Futures.all(begun).thenRun(() -> set.loop.afterTurn(() -> repair(rack, items, from + KEYS_AT_ONCE, then)));
    }
}
