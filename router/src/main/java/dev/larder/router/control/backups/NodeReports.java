package dev.larder.router.control.backups;

import dev.larder.placement.Backups;
import dev.larder.protocol.Status;
import dev.larder.router.control.context.ControlContext;
import dev.larder.router.map.ClusterMap;
import dev.larder.router.map.Member;
import dev.larder.routing.NodeAddress;
import dev.larder.routing.assignment.NodeReport;
import dev.larder.routing.remote.RemoteNode;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Asks the Larder nodes for their reports, on the leader's behalf, and keeps the latest of each. */
public final class NodeReports {
    private static final long RESTING_MILLIS = 200;

    private static final class Slot {
        @Nullable
        NodeReport report;

        /** It is a memcached, or a Larder of the first release. */
        boolean cannotCopy;

        long dueMillis;
    }

    private final ControlContext context;
    private final Map<NodeAddress, Slot> slots = new HashMap<>();

    public NodeReports(ControlContext context) {
        this.context = context;
    }

    /** Called at every step. While the leader waits for the nodes, it asks at each one. */
    public void poll(ClusterMap map, Predicate<Member> releases) {
        slots.keySet().retainAll(map.members().stream().map(Member::address).collect(Collectors.toSet()));
        boolean waits = !map.backups().copies().allMatch(Backups.Copy::isComplete);
        for (Member member : map.members()) {
            Slot slot = slots.computeIfAbsent(member.address(), _ -> new Slot());
            RemoteNode node = context.contacts().node(member.address());
            boolean hurries = slot.report != null
                    && (member.isInUse()
                            ? waits || !member.clean() || slot.report.epoch() < map.epoch()
                            : isStopping(member));
            if (node.isMemcached) {
                slot.cannotCopy = node.isReachable() || slot.cannotCopy;
                slot.report = null;
            } else if (slot.dueMillis <= context.now() + (hurries && node.isReachable() ? RESTING_MILLIS : 0)) {
                ask(slot, node, member, isStopping(member) && releases.test(member));
            }
        }
    }

    private void ask(Slot slot, RemoteNode node, Member member, boolean releases) {
        slot.dueMillis = Long.MAX_VALUE;
        context.contacts()
                .askNode(node, releases ? NodeReport.RELEASE : NodeReport.GROUP, member.isInUse())
                .thenAccept(answer -> {
                    slot.dueMillis = context.now() + RESTING_MILLIS;
                    if (answer.status != Status.UNAVAILABLE) {
                        NodeReport report = NodeReport.fromStats(answer.stats);
                        slot.cannotCopy = report.run() == 0;
                        slot.report = slot.cannotCopy ? null : report;
                    }
                });
    }

    /** Null if the node has given none. */
    public @Nullable NodeReport of(Member member) {
        Slot slot = slots.get(member.address());
        return slot == null ? null : slot.report;
    }

    /** Whether the node is known to be unable to keep copies. */
    public boolean cannotCopy(Member member) {
        Slot slot = slots.get(member.address());
        return slot != null && slot.cannotCopy;
    }

    public boolean isStopping(Member member) {
        NodeReport report = of(member);
        return report != null && report.stop() != NodeReport.Stop.NO;
    }

    /** Whether the map counts on an earlier run of the node. */
    public boolean hasRestarted(Member member) {
        NodeReport report = of(member);
        return report != null && member.run() != 0 && member.run() != report.run();
    }

    /** Whether the node holds no key that this map does not give it. */
    public boolean isPurged(ClusterMap map, Member member) {
        NodeReport report = of(member);
        return report != null && report.purged() && report.epoch() == map.epoch();
    }
}
