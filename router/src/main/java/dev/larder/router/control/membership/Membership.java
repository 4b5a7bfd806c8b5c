package dev.larder.router.control.membership;

import dev.larder.net.runtime.Futures;
import dev.larder.placement.Scaling;
import dev.larder.router.control.context.Change;
import dev.larder.router.control.context.ControlContext;
import dev.larder.router.control.context.Job;
import dev.larder.router.control.context.SerialCalls;
import dev.larder.router.control.fencing.ClaimItem;
import dev.larder.router.control.reports.PeerReports;
import dev.larder.router.map.ClusterMap;
import dev.larder.router.map.MapStore;
import dev.larder.router.map.Member;
import dev.larder.routing.NodeAddress;
import dev.larder.routing.remote.RemoteNode;
import io.netty.util.NetUtil;
import java.net.Inet4Address;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Adds and drains nodes without an operator: as the load asks, and as a DNS name changes. */
public final class Membership {
    private static final long CHECK_MILLIS = 1000;
    private static final long LOOKUP_MILLIS = 3000;

    private final ControlContext context;
    private final PeerReports reports;
    private final Refusals refusals;
    private final @Nullable SerialCalls<NodeSource> source;
    private final Scaling scaling = new Scaling();
    private final Queue<NodeAddress> started = new ArrayDeque<>();

    private @Nullable Job<Long> measuring;
    private @Nullable Job<Boolean> starting;
    private @Nullable Job<List<NodeAddress>> lookup;
    private long measuredAtMillis;
    private long lookedUpAtMillis;

    public Membership(ControlContext context, PeerReports reports, Refusals refusals, @Nullable NodeSource source) {
        this.refusals = refusals;
        this.context = context;
        this.reports = reports;
        this.source = source == null ? null : new SerialCalls<>(context.loop(), source);
    }

    /** One address family is used, since a server that has both would otherwise be listed twice. */
    public static List<NodeAddress> resolve(NodeAddress name) throws UnknownHostException {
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
    public Change discover(ClusterMap map) {
        NodeAddress name = context.tuning().get().discovery();
        Job<List<NodeAddress>> job = lookup;
        if (name != null && job == null && context.now() - lookedUpAtMillis >= LOOKUP_MILLIS) {
            lookedUpAtMillis = context.now();
            lookup = context.start(_ -> context.loop().offload(() -> resolve(name)));
        }
        if (name == null || job == null || !job.isDone()) {
            return null;
        }
        lookup = null;
        List<NodeAddress> found =
                job.result("leader/discover", "resolving " + name.host()).orElse(List.of());
        ClusterMap next = map;
        var reasons = new ArrayList<String>();
        for (NodeAddress address : found) {
            if (isNew(map, address) && !refusals.recent().contains(address)) {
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
    public Change scale(MapStore.Snapshot snapshot, ClusterMap map) {
        // A started node stays in the queue until a map shows it, in case publishing that map fails.
        started.removeIf(address -> !isNew(map, address));
        NodeAddress fresh = started.peek();
        if (fresh != null) {
            return new Change(map.withJoining(fresh, Member.Origin.SCALING), "autoscaling has started " + fresh.name());
        }
        if (starting != null && starting.isDone()) {
            starting.result("leader/start", "starting a node");
            starting = null;
        }
        Scaling.Settings limits = context.tuning().get().scaling();
        Job<Long> job = measuring;
        if (limits != null && job == null && context.now() - measuredAtMillis >= CHECK_MILLIS) {
            measuredAtMillis = context.now();
            measuring = context.start(_ -> reports.requestsPerSecond(snapshot));
        }
        if (limits == null || source == null || job == null || !job.isDone()) {
            return null;
        }
        measuring = null;
        boolean settled = starting == null
                && map.members().stream()
                        .noneMatch(member -> member.leaving() || member.state() == Member.State.JOINING);
        return job.result("leader/measure", "measuring the load")
                .filter(_ -> settled)
                .map(rate -> decide(limits, rate.doubleValue(), map, source))
                .orElse(null);
    }

    private @Nullable Change decide(
            Scaling.Settings limits, double requestsPerSecond, ClusterMap map, SerialCalls<NodeSource> from) {
        int serving =
                (int) map.members().stream().filter(member -> !member.isDown()).count();
        Scaling.Verdict verdict =
                scaling.observe(limits, context.now(), serving, requestsPerSecond, reports.forecast());
        if (verdict.change() > 0) {
            context.journal().record("scaling up: " + verdict.reason());
            List<NodeAddress> inUse = Stream.concat(
                            map.members().stream().map(Member::address), refusals.recent().stream())
                    .toList();
            starting = context.start(_ -> from.call(nodes -> nodes.start(inUse)).thenApply(started::add));
        } else if (verdict.change() < 0) {
            context.problems().clear("leader/start");
            for (int i = map.members().size() - 1; i >= 0; i--) {
                Member member = map.members().get(i);
                if (member.origin() == Member.Origin.SCALING) {
                    return new Change(
                            map.withMember(i, Member::toLeave),
                            "scaling down by " + member.name() + ": " + verdict.reason());
                }
            }
        } else if (!verdict.reason().isEmpty()) {
            context.journal().record(verdict.reason());
        }
        return null;
    }

    /** The member is out of the map. */
    public void left(Member member, ClusterMap map) {
        new ClaimItem(context, RemoteNode.withoutKeys(member.address()))
                .removeIfOf(map.cluster())
                .whenComplete((_, _) -> stop(member));
    }

    private void stop(Member member) {
        if (source == null
                || member.origin() != Member.Origin.SCALING
                || refusals.recent().contains(member.address())) {
            return;
        }
        source.call(nodes -> {
                    nodes.stop(member.address());
                    return true;
                })
                .whenComplete((_, failure) -> {
                    if (failure != null) {
                        context.journal()
                                .record("could not stop " + member.name() + ", which is no longer used: "
                                        + Futures.cause(failure).getMessage());
                    }
                });
    }
}
