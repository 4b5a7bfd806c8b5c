package dev.larder.router.control.fencing;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.larder.net.runtime.Clock;
import dev.larder.net.runtime.Futures;
import dev.larder.net.runtime.Loop;
import dev.larder.protocol.Op;
import dev.larder.protocol.Status;
import dev.larder.router.control.context.Contacts;
import dev.larder.router.control.context.ControlContext;
import dev.larder.router.control.context.Job;
import dev.larder.router.map.ClusterMap;
import dev.larder.router.map.MapStore;
import dev.larder.router.map.Peer;
import dev.larder.routing.OwnKeys;
import dev.larder.routing.remote.RemoteNode;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;

/**
 * Lets a router serve without etcd, and still lets the leader stop it.
 *
 * <p>The leader marks an expelled router on at least half of the nodes, and waits out a permit. A router that has lost
 * etcd renews its permit only while more than half of the nodes show no such mark; some node is in both halves.
 */
public final class Fence {
    private static final long MARK_MILLIS = 600_000;
    /** A mark can be flushed or evicted, so it is written again for longer than a router may go without looking. */
    private static final long REWRITE_MILLIS = 60_000;

    private static final long MAX_LAPSE_MILLIS = REWRITE_MILLIS / 2;
    private static final long ETCD_OVERDUE_MILLIS = 400;

    private final Contacts contacts;
    private final Clock clock;
    private final Loop loop;
    private final Map<RemoteNode, Long> unmarkedAtMillis = new ConcurrentHashMap<>();

    public Fence(ControlContext context) {
        contacts = context.contacts();
        loop = context.loop();
        clock = loop.clock;
    }

    private static String mark(Peer router) {
        return OwnKeys.named("expelled:" + router.session());
    }

    /** One round on one node, on its watch's thread. {@code polledAtMillis} is when etcd last answered. */
    public CompletableFuture<Void> visit(RemoteNode node, MapStore.Snapshot snapshot, long polledAtMillis) {
        long askedAtMillis = clock.nowMillis();
        ClusterMap map = snapshot.map();
        if (map == null || askedAtMillis - polledAtMillis < ETCD_OVERDUE_MILLIS) {
            return Futures.done();
        }
        return contacts.ask(node, Op.GET, mark(snapshot.self()), Contacts.INSPECT)
                .thenAccept(found -> {
                    if (found.status == Status.OK) {
                        snapshot.permit()
                                .veto("this router has lost etcd, and the others have changed the map without it");
                        return;
                    }
                    unmarkedAtMillis.put(node, askedAtMillis);
                    long[] times = map.members().stream()
                            .filter(member -> !member.isDown())
                            .mapToLong(member ->
                                    unmarkedAtMillis.getOrDefault(contacts.node(member.address()), Long.MIN_VALUE / 2))
                            .sorted()
                            .toArray();
                    if (askedAtMillis - snapshot.permit().untilMillis() < MAX_LAPSE_MILLIS) {
                        snapshot.permit().extendTo(times[(times.length - 1) / 2] + MapStore.PERMIT_MILLIS);
                    }
                });
    }

    /** Returns once the router, which etcd shows as expelled, can no longer be serving. */
    CompletableFuture<Boolean> shutOut(Job<?> job, Peer router, List<RemoteNode> nodes) {
        return Futures.repeat(
                        loop,
                        () -> job.step(() -> writeMarks(router, nodes))
                                .thenCompose(count -> 2 * count < nodes.size()
                                        ? loop.after(250).thenApply(_ -> true)
                                        : completedFuture(false)))
                .thenCompose(_ -> {
                    long end = loop.nowMillis + REWRITE_MILLIS;
                    Futures.repeat(
                            loop,
                            () -> loop.after(250)
                                    .thenCompose(_ -> writeMarks(router, nodes))
                                    .thenApply(_ -> loop.nowMillis < end));
                    return loop.after(MapStore.PERMIT_MILLIS + 250).thenApply(_ -> true);
                });
    }

    private CompletableFuture<Long> writeMarks(Peer router, List<RemoteNode> nodes) {
        return Futures.each(
                        nodes.stream().filter(RemoteNode::isReachable).toList(),
                        node -> contacts.send(
                                        node,
                                        Op.STORE,
                                        mark(router),
                                        0,
                                        exchange -> exchange.command.expiry = MARK_MILLIS)
                                .whenComplete((_, _) -> node.ownWrites.incrementAndGet()))
                .thenApply(writes -> writes.stream()
                        .filter(write -> write.status == Status.OK)
                        .count());
    }

    public void forget(RemoteNode node) {
        unmarkedAtMillis.remove(node);
    }
}
