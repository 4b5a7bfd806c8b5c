package dev.larder.router.control;

import static java.util.Objects.requireNonNull;

import dev.larder.net.runtime.Loop;
import dev.larder.protocol.FencingToken;
import dev.larder.protocol.Result;
import dev.larder.protocol.Status;
import dev.larder.router.control.context.Contacts;
import dev.larder.router.control.context.ControlContext;
import dev.larder.routing.direct.DirectMap;
import dev.larder.routing.direct.Grant;
import dev.larder.routing.direct.Standing;
import dev.larder.routing.pool.View;
import dev.larder.routing.remote.RemoteNode;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Lets direct clients use the nodes under this router's map, each for a moment, and knows when none can use an earlier map
 * any more. To the cluster, such a client's commands are this router's. Any thread may use it.
 */
final class DirectLeases {
    private static final long LEASE_MILLIS = 600;
    private static final long ASK_MILLIS = 200;

    /** A node that has been silent this long is leased no more, so its leases have run out by the time that it is down. */
    private static final long SILENCE_MILLIS = 450;

    /** The nodes are asked for this long after a client has. */
    private static final long INTEREST_MILLIS = 5000;

    private record Heard(Standing standing, long askedAtMillis) {}

    private record Lease(RemoteNode node, Standing standing) {}

    private final Loop loop;
    private final Contacts contacts;
    private final Map<RemoteNode, Heard> heard = new HashMap<>();
    private final Set<RemoteNode> asking = new HashSet<>();
    private final Map<Lease, Long> untilMillis = new LinkedHashMap<>();
    private @Nullable View view;
    private long wantedUntilMillis;
    private boolean polling;
    private boolean stopped;

    DirectLeases(ControlContext context) {
        loop = context.loop();
        contacts = context.contacts();
    }

    /** Called on the control loop, once its commands carry the new map to the nodes. */
    synchronized void install(View next) {
        view = next;
        heard.keySet().retainAll(new HashSet<>(next.nodes()));
        if (polling) {
            askNodes();
        }
    }

    /** Null while this router has no map, or may not use it. The client has the map of that cluster and epoch. */
    synchronized @Nullable Grant grant(long knownCluster, long knownEpoch) {
        long now = loop.clock.nowMillis();
        View current = view;
        if (current == null || stopped || !current.permit().holdsAt(now)) {
            return null;
        }
        wantedUntilMillis = now + INTEREST_MILLIS;
        if (!polling) {
            polling = true;
            loop.execute(this::poll);
        }
        long endMillis = Math.min(now + LEASE_MILLIS, current.permit().untilMillis());
        FencingToken token = current.token();
        boolean known = knownCluster == token.cluster() && knownEpoch == token.epoch();
        untilMillis.values().removeIf(until -> until < now);
        return new Grant(
                token.cluster(),
                token.epoch(),
                endMillis - now,
                current.nodes().stream()
                        .map(node -> lease(current, node, now, endMillis))
                        .toList(),
                known ? null : DirectMap.of(current));
    }

    /** Gives the node's run, or 0. While keys go through the mover or are being handed over, only routers can order their commands. */
    private long lease(View current, RemoteNode node, long now, long endMillis) {
        Heard last = heard.get(node);
        if (last == null
                || !isUsed(current, node)
                || current.moving() != null
                || current.handing() != null
                || node.isRefusing
                || now - last.askedAtMillis > SILENCE_MILLIS
                || last.standing.cluster() != current.token().cluster()
                || last.standing.epoch() != current.epoch()) {
            return 0;
        }
        untilMillis.merge(new Lease(node, last.standing), endMillis, Math::max);
        return last.standing.run();
    }

    private static boolean isUsed(View current, RemoteNode node) {
        return !current.down().contains(node) && !current.unverified().contains(node);
    }

    private synchronized void poll() {
        polling = loop.nowMillis < wantedUntilMillis;
        if (polling) {
            askNodes();
            loop.schedule(ASK_MILLIS, this::poll);
        }
    }

    private void askNodes() {
        View current = requireNonNull(view);
        Set<RemoteNode> leased = untilMillis.keySet().stream().map(Lease::node).collect(Collectors.toSet());
        for (RemoteNode node : current.nodes()) {
            if ((isUsed(current, node) || leased.contains(node)) && !node.isMemcached && asking.add(node)) {
                long askedAtMillis = loop.nowMillis;
                contacts.askStanding(node, current.token(), isUsed(current, node))
                        .thenAccept(answer -> answered(node, current, answer, askedAtMillis));
            }
        }
    }

    private synchronized void answered(RemoteNode node, View asked, Result answer, long askedAtMillis) {
        asking.remove(node);
        if (answer.status == Status.OK) {
            heard.put(node, new Heard(Standing.fromStats(answer.stats), askedAtMillis));
        }
        if (answer.status == Status.OK
                && !asked.token().equals(requireNonNull(view).token())) {
            askNodes();
        }
    }

    /** Whether every lease of an earlier map has run out, or is of no use: its node has moved on, or its process is gone. */
    synchronized boolean haveEnded() {
        FencingToken token = requireNonNull(view).token();
        untilMillis.entrySet().removeIf(entry -> {
            Lease lease = entry.getKey();
            Heard last = heard.get(lease.node);
            return entry.getValue() < loop.nowMillis
                    || lease.node.isRefusing
                    || (last != null && !last.standing.equals(lease.standing));
        });
        return untilMillis.keySet().stream()
                .allMatch(lease ->
                        lease.standing.cluster() == token.cluster() && lease.standing.epoch() == token.epoch());
    }

    /** Gives no more leases, and returns how long the last one lasts. */
    synchronized long stop() {
        stopped = true;
        return untilMillis.values().stream()
                .mapToLong(until -> until + 1 - loop.nowMillis)
                .filter(left -> left > 0)
                .max()
                .orElse(0);
    }
}
