package dev.larder.router.control;

import dev.larder.net.Clock;
import dev.larder.protocol.Op;
import dev.larder.protocol.Status;
import dev.larder.router.map.ClusterMap;
import dev.larder.router.map.MapStore;
import dev.larder.router.map.Peer;
import dev.larder.routing.OwnKeys;
import dev.larder.routing.RemoteNode;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/**
 * Lets a router serve without etcd, and still lets the leader stop it.
 *
 * <p>The leader marks an expelled router on at least half of the nodes, and waits out a permit. A router that has lost
 * etcd renews its permit only while more than half of the nodes show no such mark; some node is in both halves.
 */
final class Fence {
    private static final long MARK_MILLIS = 600_000;
    /** A mark can be flushed or evicted, so it is written again for longer than a router may go without looking. */
    private static final long REWRITE_MILLIS = 60_000;

    private static final long MAX_LAPSE_MILLIS = REWRITE_MILLIS / 2;
    private static final long ETCD_OVERDUE_MILLIS = 400;
    private static final Duration REWRITE_PERIOD = Duration.ofMillis(250);

    private final Contacts contacts;
    private final Clock clock;
    private final Map<RemoteNode, Long> unmarkedAtMillis = new ConcurrentHashMap<>();

    Fence(Contacts contacts, Clock clock) {
        this.contacts = contacts;
        this.clock = clock;
    }

    private static String mark(Peer router) {
        return OwnKeys.named("expelled:" + router.session());
    }

    /** One round on one node, on its watch's thread. {@code polledAtMillis} is when etcd last answered. */
    void visit(RemoteNode node, MapStore.Standing standing, long polledAtMillis)
            throws IOException, InterruptedException {
        long askedAtMillis = clock.nowMillis();
        ClusterMap map = standing.map();
        if (map == null || askedAtMillis - polledAtMillis < ETCD_OVERDUE_MILLIS) {
            return;
        }
        if (contacts.ask(node, Op.GET, mark(standing.self()), Contacts.INSPECT).status == Status.OK) {
            standing.permit().veto("this router has lost etcd, and the others have changed the map without it");
            return;
        }
        unmarkedAtMillis.put(node, askedAtMillis);
        long[] times = map.members().stream()
                .filter(member -> !member.isDown())
                .mapToLong(member -> unmarkedAtMillis.getOrDefault(contacts.node(member.address()), Long.MIN_VALUE / 2))
                .sorted()
                .toArray();
        if (askedAtMillis - standing.permit().untilMillis() < MAX_LAPSE_MILLIS) {
            standing.permit().extendTo(times[(times.length - 1) / 2] + MapStore.PERMIT_MILLIS);
        }
    }

    /** Returns once the router, which etcd shows as expelled, can no longer be serving. */
    boolean shutOut(Peer router, List<RemoteNode> nodes) throws InterruptedException {
        while (2 * writeMarks(router, nodes) < nodes.size()) {
            Thread.sleep(REWRITE_PERIOD);
        }
        long end = clock.nowMillis() + REWRITE_MILLIS;
        var _ = new Job<>(() -> {
            while (clock.nowMillis() < end) {
                Thread.sleep(REWRITE_PERIOD);
                writeMarks(router, nodes);
            }
            return true;
        });
        Thread.sleep(MapStore.PERMIT_MILLIS + REWRITE_PERIOD.toMillis());
        return true;
    }

    private long writeMarks(Peer router, List<RemoteNode> nodes) {
        return nodes.stream()
                .filter(RemoteNode::isReachable)
                .map(node -> contacts.send(
                                node, Op.STORE, mark(router), 0, exchange -> exchange.command.expiry = MARK_MILLIS)
                        .whenComplete((_, _) -> node.ownWrites.incrementAndGet()))
                .toList()
                .stream()
                .filter(write -> write.join().status == Status.OK)
                .count();
    }

    void forget(RemoteNode node) {
        unmarkedAtMillis.remove(node);
    }
}
