package dev.larder.router.control.fencing;

import dev.larder.net.runtime.Futures;
import dev.larder.protocol.Expiry;
import dev.larder.protocol.Mode;
import dev.larder.protocol.Op;
import dev.larder.protocol.Options;
import dev.larder.protocol.Result;
import dev.larder.router.control.context.ControlContext;
import dev.larder.router.map.ClusterMap;
import dev.larder.routing.OwnKeys;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/**
 * Keeps a rack's epoch on the other racks' nodes while its own are down. Their claims fall behind meanwhile, and would let a map that was restored from a copy take them for current. Version 1 of the item is {@code 1 EPOCH}.
 */
final class Witnesses {
    private static final long WRITE_MILLIS = 500;

    private final ControlContext context;
    private long writtenEpoch;
    private long attemptedEpoch;
    private long dueMillis;

    Witnesses(ControlContext context) {
        this.context = context;
    }

    private static String key(String cluster) {
        return OwnKeys.named("epoch:" + cluster);
    }

    /** Returns whether some node has this map's epoch, or none needs to. */
    boolean keep(ClusterMap map) {
        if (map.hasActiveMember() || !context.reach().hasRacks) {
            return true;
        }
        if (context.now() >= dueMillis || attemptedEpoch != map.epoch()) {
            dueMillis = context.now() + WRITE_MILLIS;
            attemptedEpoch = map.epoch();
            for (String voter : context.reach().voters()) {
                context.voters()
                        .store(voter, key(map.cluster()), "1 " + map.epoch(), Mode.SET, Expiry.NEVER)
                        .thenRun(() -> writtenEpoch = Math.max(writtenEpoch, map.epoch()));
            }
        }
        return writtenEpoch >= map.epoch();
    }

    /** The highest epoch of that cluster which one of these nodes has, or 0. */
    CompletableFuture<Long> epochOf(String cluster) {
        List<String> voters = context.reach().hasRacks ? context.reach().everyAddress() : List.of();
        return Futures.each(
                        voters,
                        voter -> context.voters()
                                .ask(voter, Op.GET, key(cluster), Options.WANT_VALUE)
                                .exceptionally(_ -> new Result()))
                .thenApply(items -> items.stream()
                        .map(item -> item.value.toString())
                        .filter(text -> text.matches("1 \\d{1,18}"))
                        .mapToLong(text -> Long.parseLong(text.substring(2)))
                        .max()
                        .orElse(0));
    }
}
