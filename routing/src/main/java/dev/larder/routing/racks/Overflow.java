package dev.larder.routing.racks;

import dev.larder.protocol.Command;
import dev.larder.protocol.Op;
import dev.larder.protocol.Result;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.slf4j.LoggerFactory;

/** Watches whether the own rack is full, and picks another with room to take its new keys. */
final class Overflow {
    private static final int LOOK_MILLIS = 1000;

    /** Where all racks are full, as they usually are, asking them often would only be traffic. */
    private static final int NO_ROOM_MILLIS = 30_000;

    /** A Larder node starts to evict at 80% of its memory, and memcached's slabs are rarely fuller. */
    private static final double FULL = 0.75;

    private static final double ROOMY = 0.6;

    private record Usage(double share, long evictions) {}

    private final RacksBackend backend;
    private final long[] evictions;
    private long dueMillis;
    private boolean ownIsFull;

    Overflow(RacksBackend backend) {
        this.backend = backend;
        evictions = new long[backend.racks.size()];
        Arrays.fill(evictions, Long.MAX_VALUE);
    }

    void tick() {
        if (backend.loop.nowMillis < dueMillis) {
            return;
        }
        dueMillis = Long.MAX_VALUE;
        Rack own = backend.racks.get(backend.ownIndex);
        measure(own)
                .thenCompose(usage -> {
                    // Once the overflow works the rack stops evicting, and is no less full for that.
                    ownIsFull = evicts(own, usage) || usage.share() >= (ownIsFull ? ROOMY : FULL);
                    List<Rack> others = ownIsFull ? Request.except(backend.racks, own) : List.of();
                    return Request.inEach(others, Overflow::measure).thenAccept(usages -> choose(others, usages));
                })
                .whenComplete((done, failure) -> dueMillis = backend.loop.nowMillis
                        + (ownIsFull && backend.shared.overflowIndex < 0 ? NO_ROOM_MILLIS : LOOK_MILLIS));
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
        if ((roomiest < 0) != (backend.shared.overflowIndex < 0)) {
            LoggerFactory.getLogger(Overflow.class)
                    .info(
                            roomiest < 0
                                    ? "new keys stay in this rack again"
                                    : "this rack is full, so new keys go to racks with room");
        }
        backend.shared.overflowIndex = roomiest;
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
