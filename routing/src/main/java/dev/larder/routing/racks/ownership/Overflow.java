package dev.larder.routing.racks.ownership;

import dev.larder.net.runtime.Futures;
import dev.larder.protocol.Command;
import dev.larder.protocol.Op;
import dev.larder.protocol.Result;
import dev.larder.routing.racks.request.Rack;
import dev.larder.routing.racks.request.RackSet;
import dev.larder.routing.racks.request.Steps;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.slf4j.LoggerFactory;

/** Watches whether the own rack is full, and picks another with room to take its new keys. */
public final class Overflow {
    private static final int LOOK_MILLIS = 1000;

    /** Where all racks are full, as they usually are, asking them often would only be traffic. */
    private static final int NO_ROOM_MILLIS = 30_000;

    /** A Larder node starts to evict at 80% of its memory, and memcached's slabs are rarely fuller. */
    private static final double FULL = 0.75;

    private static final double ROOMY = 0.6;

    private record Usage(double share, long evictions) {}

    private final RackSet set;
    private final OwnershipHints hints;
    private final long[] evictions;
    private long dueMillis;
    private boolean ownIsFull;

    public Overflow(RackSet set, OwnershipHints hints) {
        this.hints = hints;
        this.set = set;
        evictions = new long[set.racks.size()];
        Arrays.fill(evictions, Long.MAX_VALUE);
    }

    public void tick() {
        if (set.loop.nowMillis < dueMillis) {
            return;
        }
        dueMillis = Long.MAX_VALUE;
        Rack own = set.racks.get(set.ownIndex);
        measure(own)
                .thenCompose(usage -> {
                    // Once the overflow works the rack stops evicting, and is no less full for that.
                    ownIsFull = evicts(own, usage) || usage.share() >= (ownIsFull ? ROOMY : FULL);
                    List<Rack> others = ownIsFull ? Steps.except(set.racks, own) : List.of();
                    return Futures.each(others, Overflow::measure).thenAccept(usages -> choose(others, usages));
                })
                .whenComplete((done, failure) -> dueMillis =
                        set.loop.nowMillis + (ownIsFull && hints.overflowIndex < 0 ? NO_ROOM_MILLIS : LOOK_MILLIS));
    }

    private void choose(List<Rack> others, List<Usage> usages) {
        int roomiest = -1;
        double least = ROOMY;
        for (int i = 0; i < others.size(); i++) {
            if (!evicts(others.get(i), usages.get(i)) && usages.get(i).share() < least) {
                roomiest = others.get(i).index();
                least = usages.get(i).share();
            }
        }
        if ((roomiest < 0) != (hints.overflowIndex < 0)) {
            LoggerFactory.getLogger(Overflow.class)
                    .info(
                            roomiest < 0
                                    ? "new keys stay in this rack again"
                                    : "this rack is full, so new keys go to racks with room");
        }
        hints.overflowIndex = roomiest;
    }

    private boolean evicts(Rack rack, Usage usage) {
        boolean more = usage.evictions() > evictions[rack.index()];
        evictions[rack.index()] = usage.evictions() < 0 ? Long.MAX_VALUE : usage.evictions();
        return more;
    }

    /** A rack that does not answer is neither full nor roomy. */
    private static CompletableFuture<Usage> measure(Rack rack) {
        var usage = new CompletableFuture<Usage>();
        var stats = new Command();
        stats.op = Op.STATS;
        rack.pool().askAll(stats, nodes -> {
            long limit = sum(nodes, "limit_maxbytes");
            usage.complete(
                    limit == 0
                            ? new Usage(ROOMY, -1)
                            : new Usage((double) sum(nodes, "bytes") / limit, sum(nodes, "evictions")));
        });
        return usage;
    }

    private static long sum(List<Result> nodes, String name) {
        return nodes.stream().mapToLong(node -> node.figure(name)).sum();
    }
}
