package dev.larder.router.control;

import dev.larder.placement.Scaling;
import dev.larder.protocol.Op;
import dev.larder.router.NodeSource;
import dev.larder.router.map.ClusterMap;
import dev.larder.router.map.MapStore;
import dev.larder.router.map.Member;
import dev.larder.routing.NodeAddress;
import dev.larder.routing.OwnKeys;
import dev.larder.routing.RemoteNode;
import io.netty.util.NetUtil;
import java.io.IOException;
import java.net.Inet4Address;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/** Adds and drains nodes without an operator: as the load asks, and as a DNS name changes. */
final class Membership {
    private static final long CHECK_MILLIS = 1000;
    private static final long LOOKUP_MILLIS = 3000;

    private final Parts parts;
    private final @Nullable NodeSource source;
    private final Scaling scaling = new Scaling();
    private final Queue<NodeAddress> started = new ConcurrentLinkedQueue<>();
    /** Held for each call of the source, in the order asked. */
    private final ReentrantLock sourceLock = new ReentrantLock(true);

    private @Nullable Job<Double> measuring;
    private @Nullable Job<Boolean> starting;
    private @Nullable Job<List<NodeAddress>> lookup;
    private long measuredAtMillis;
    private long lookedUpAtMillis;

    Membership(Parts parts, @Nullable NodeSource source) {
        this.parts = parts;
        this.source = source;
    }

    /** One address family is used, since a server that has both would otherwise be listed twice. */
    static List<NodeAddress> resolve(NodeAddress name) throws UnknownHostException {
        List<InetAddress> all = List.of(InetAddress.getAllByName(name.host()));
        boolean hasFour = all.stream().anyMatch(Inet4Address.class::isInstance);
        return all.stream()
                .filter(address -> !hasFour || address instanceof Inet4Address)
                .map(address -> NetUtil.toSocketAddressString(NetUtil.toAddressString(address), name.port()))
                .distinct()
                .sorted()
                .map(address -> NodeAddress.parse(address + (name.rack().isEmpty() ? "" : "@" + name.rack())))
                .toList();
    }

    /** A lookup that fails changes nothing. */
    @Nullable
    Change discover(ClusterMap map) {
        NodeAddress name = parts.tuning().get().discovery();
        Job<List<NodeAddress>> job = lookup;
        if (name != null && job == null && parts.clock().nowMillis() - lookedUpAtMillis >= LOOKUP_MILLIS) {
            lookedUpAtMillis = parts.clock().nowMillis();
            lookup = new Job<>(() -> resolve(name));
        }
        if (name == null || job == null || !job.isDone()) {
            return null;
        }
        lookup = null;
        List<NodeAddress> found = job.result(parts.problems(), "leader/discover", "resolving " + name.host())
                .orElse(List.of());
        ClusterMap next = map;
        var reasons = new ArrayList<String>();
        for (NodeAddress address : found) {
            if (isNew(map, address)) {
                next = next.withJoining(address, Member.Origin.DNS);
                reasons.add(name.host() + " now has " + address.name());
            }
        }
        for (int i = 0; i < map.members().size() && !found.isEmpty(); i++) {
            Member member = map.members().get(i);
            if (member.origin() == Member.Origin.DNS && !member.leaving() && !found.contains(member.address())) {
                next = next.withMember(i, Member::toLeave);
                reasons.add(name.host() + " no longer has " + member.name());
            }
        }
        return reasons.isEmpty() ? null : new Change(next, String.join("; ", reasons));
    }

    private static boolean isNew(ClusterMap map, NodeAddress address) {
        return map.members().stream()
                .map(Member::address)
                .noneMatch(known -> known.address().equals(address.address())
                        || known.name().equals(address.name()));
    }

    @Nullable
    Change scale(MapStore.Standing standing, ClusterMap map) {
        // A started node stays in the queue until a map shows it, in case publishing that map fails.
        started.removeIf(address -> !isNew(map, address));
        NodeAddress fresh = started.peek();
        if (fresh != null) {
            return new Change(map.withJoining(fresh, Member.Origin.SCALING), "autoscaling has started " + fresh.name());
        }
        if (starting != null && starting.isDone()) {
            starting.result(parts.problems(), "leader/start", "starting a node");
            starting = null;
        }
        Scaling.Settings limits = parts.tuning().get().scaling();
        Job<Double> job = measuring;
        if (limits != null && job == null && parts.clock().nowMillis() - measuredAtMillis >= CHECK_MILLIS) {
            measuredAtMillis = parts.clock().nowMillis();
            measuring = new Job<>(() -> parts.reports().requestsPerSecond(standing));
        }
        if (limits == null || source == null || job == null || !job.isDone()) {
            return null;
        }
        measuring = null;
        boolean settled = starting == null
                && map.members().stream()
                        .noneMatch(member -> member.leaving() || member.state() == Member.State.JOINING);
        return job.result(parts.problems(), "leader/measure", "measuring the load")
                .filter(_ -> settled)
                .map(rate -> decide(limits, rate, map, source))
                .orElse(null);
    }

    private @Nullable Change decide(
            Scaling.Settings limits, double requestsPerSecond, ClusterMap map, NodeSource from) {
        int serving =
                (int) map.members().stream().filter(member -> !member.isDown()).count();
        Scaling.Verdict verdict = scaling.observe(limits, parts.clock().nowMillis(), serving, requestsPerSecond);
        if (verdict.change() > 0) {
            parts.journal().record("scaling up: " + verdict.reason());
            List<NodeAddress> inUse =
                    map.members().stream().map(Member::address).toList();
            starting = new Job<>(() -> withSource(() -> started.add(from.start(inUse))));
        } else if (verdict.change() < 0) {
            parts.problems().clear("leader/start");
            for (int i = map.members().size() - 1; i >= 0; i--) {
                Member member = map.members().get(i);
                if (member.origin() == Member.Origin.SCALING) {
                    return new Change(
                            map.withMember(i, Member::toLeave),
                            "scaling down by " + member.name() + ": " + verdict.reason());
                }
            }
        }
        return null;
    }

    /** The member is out of the map. */
    void left(Member member) {
        NodeSource to = source;
        var _ = new Job<>(() -> {
            parts.contacts()
                    .send(new RemoteNode(member.address()), Op.DELETE, OwnKeys.CLAIM, 0, _ -> {})
                    .join();
            try {
                return to == null
                        || member.origin() != Member.Origin.SCALING
                        || withSource(() -> {
                            to.stop(member.address());
                            return true;
                        });
            } catch (IOException e) {
                parts.journal()
                        .record("could not stop " + member.name() + ", which is no longer used: " + e.getMessage());
                return false;
            }
        });
    }

    private boolean withSource(Callable<Boolean> call) throws Exception {
        sourceLock.lockInterruptibly();
        try {
            return call.call();
        } finally {
            sourceLock.unlock();
        }
    }
}
