package dev.larder.router.control.membership;

import static java.util.Objects.requireNonNull;

import dev.larder.router.cluster.Cluster;
import dev.larder.router.control.context.Change;
import dev.larder.router.map.ClusterMap;
import dev.larder.router.map.Member;
import dev.larder.routing.NodeAddress;
import org.jspecify.annotations.Nullable;

/** The changes that an operator asks for. Each gives null if the map is as asked, and throws if it cannot be. */
public final class OperatorEdits {
    private OperatorEdits() {}

    public static Change add(ClusterMap map, NodeAddress node) {
        try {
            return new Change(map.withJoining(node, Member.Origin.OPERATOR), "the operator adds " + node.name());
        } catch (IllegalArgumentException e) {
            throw new Cluster.Refusal(409, "cannot add " + node.name() + ": " + e.getMessage());
        }
    }

    public static @Nullable Change drain(ClusterMap map, String name) {
        int index = indexOf(map, name);
        Member member = map.members().get(index);
        if (map.members().stream().noneMatch(other -> !other.equals(member) && !other.leaving() && !other.isDown())) {
            throw new Cluster.Refusal(409, "cannot drain " + name + ": no other node could take its keys");
        }
        if (member.leaving()) {
            return null;
        }
        return member.state() == Member.State.JOINING
                ? cancel(map, name)
                : new Change(map.withMember(index, Member::toLeave), "the operator drains " + name);
    }

    /** A node that is joining leaves again, and one that is draining stays. Keys that have moved go back. */
    public static @Nullable Change cancel(ClusterMap map, String name) {
        int index = indexOf(map, name);
        Member member = map.members().get(index);
        ClusterMap.Migration migration = map.migration();
        boolean moves = map.moves().stream().anyMatch(move -> move.from() == index || move.to() == index);
        boolean undoes = moves && requireNonNull(migration).course() == ClusterMap.Migration.Course.FORWARD;
        ClusterMap next = undoes ? map.withMoveUndone() : map;
        if (member.state() == Member.State.JOINING) {
            return member.leaving()
                    ? null
                    : new Change(next.withMember(index, Member::toLeave), "the operator cancels adding " + name);
        }
        if (member.leaving()) {
            return new Change(next.withMember(index, Member::toStay), "the operator cancels draining " + name);
        }
        if (!moves) {
            throw new Cluster.Refusal(
                    409, "nothing to cancel: " + name + " is not joining or draining, and none of its keys move");
        }
        return undoes ? new Change(next, "the operator cancels the move of keys from or to " + name) : null;
    }

    private static int indexOf(ClusterMap map, String name) {
        int index = map.indexOf(name);
        if (index < 0) {
            throw new Cluster.Refusal(404, "no node is named " + name);
        }
        return index;
    }
}
