package dev.larder.router.control.membership;

import dev.larder.router.control.backups.NodeReports;
import dev.larder.router.control.context.Change;
import dev.larder.router.control.context.ControlContext;
import dev.larder.router.control.context.NodeWatch;
import dev.larder.router.map.ClusterMap;
import dev.larder.router.map.Member;
import dev.larder.routing.NodeAddress;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The leader's view of which nodes are fit to serve. */
public final class Health {
    private static final String STRANDED = "leader/failover";
    private static final long FIRST_HOLD_MILLIS = 2000;
    private static final long MAX_HOLD_MILLIS = 300_000;
    /** Failures count against a node until it has gone this long without one. */
    private static final long FORGIVEN_AFTER_MILLIS = 900_000;

    private record Failures(int count, long lastAtMillis) {}

    private final ControlContext context;
    private final NodeReports nodes;
    private List<String> stranded = List.of();
    private final Map<NodeAddress, Failures> failures = new HashMap<>();

    public Health(ControlContext context, NodeReports nodes) {
        this.nodes = nodes;
        this.context = context;
    }

    /**
     * A node is first only marked down, so that no router uses it; its arcs go to others once all know. A node
     * is not marked while no other answers: there is nobody to take over, and the fault may be this router's own.
     */
    @Nullable
    public Change urgent(ClusterMap map) {
        for (int i = 0; i < map.members().size(); i++) {
            Member member = map.members().get(i);
            NodeWatch watch = context.watches().of(member);
            long silent = watch.silentMillis();
            if (!member.isDown()
                    && silent >= context.tuning().get().silenceAllowed(member)
                    && anotherServes(map, member)) {
                return down(map, i, "it has not answered for " + silent + " ms");
            }
            if (watch.takeRestart()) {
                return new Change(
                        map.withNewTag(i), "node " + member.name() + " has restarted, so its CAS tokens get a new tag");
            }
        }
        return null;
    }

    /** A refused connection means that the process is gone. Where there are backups, waiting for it gains nothing. */
    public @Nullable Change dead(ClusterMap map) {
        for (int i = 0; map.backups().wanted() > 0 && i < map.members().size(); i++) {
            Member member = map.members().get(i);
            if (member.run() != 0
                    && !member.restarting()
                    && context.contacts().node(member.address()).isRefusing
                    && anotherServes(map, member)) {
                return down(map, i, "it refuses connections");
            }
        }
        return null;
    }

    private Change down(ClusterMap map, int index, String cause) {
        Member member = map.members().get(index);
        long now = context.now();
        failures.values().removeIf(old -> now - old.lastAtMillis > FORGIVEN_AFTER_MILLIS);
        failures.merge(member.address(), new Failures(1, now), (old, _) -> new Failures(old.count + 1, now));
        return new Change(map.withMemberDown(index), "node " + member.name() + " is down: " + cause);
    }

    /** A node may fail in another way at each attempt, so the cause is read only when the set of nodes changes. */
    public void reportStranded(ClusterMap map) {
        List<Member> silent = map.members().stream()
                .filter(member -> member.state() == Member.State.ACTIVE
                        && context.watches().of(member).silentMillis()
                                >= context.tuning().get().silenceAllowed(member)
                        && !anotherServes(map, member))
                .toList();
        List<String> names = silent.stream().map(Member::name).toList();
        if (names.isEmpty()) {
            context.problems().clear(STRANDED);
        } else if (!names.equals(stranded)) {
            String cause = context.contacts().node(silent.getFirst().address()).lastFailure();
            context.problems()
                    .report(
                            STRANDED,
                            "no other node can take over from " + names.getFirst() + ", which does not answer: "
                                    + cause);
        }
        stranded = names;
    }

    private boolean anotherServes(ClusterMap map, Member silent) {
        return (context.reach().hasRacks && context.reach().anyAnswers())
                || map.members().stream()
                        .anyMatch(other -> !other.equals(silent)
                                && (other.isInUse() || (other.isDown() && !other.leaving()))
                                && context.watches().of(other).answeringMillis() >= 0);
    }

    /**
     * For a pool that has no active node, when every router knows that. A rack is declared out, so that writes may pass it
     * by. Once a node is ready, the rack is first declared not to be out, and serves in the step after that.
     */
    public @Nullable Change revive(ClusterMap map) {
        if (map.hasActiveMember()) {
            return null;
        }
        Member ready = map.members().stream()
                .filter(member -> member.isInUse()
                        && (!member.leaving() || map.isInRing(map.members().indexOf(member))))
                .findFirst()
                .orElse(null);
        if (ready != null) {
            return map.out()
                    ? new Change(map.withOut(false), "")
                    : new Change(
                            map.withMember(
                                    map.members().indexOf(ready), joined -> joined.withState(Member.State.ACTIVE)),
                            "node " + ready.name() + " is active");
        }
        if (map.migration() != null) {
            return new Change(map.withRing(map.ring(), List.of()), "calling off the move, as no node serves");
        }
        return map.out() || !context.reach().hasRacks
                ? null
                : new Change(
                        map.withOut(true),
                        "rack " + map.members().getFirst().address().rack()
                                + " is out: none of its nodes answers, so writes pass it by");
    }

    /** Each recent failure doubles the time for which a node must answer before it is taken back. */
    @Nullable
    public Change returning(ClusterMap map) {
        for (int i = 0; i < map.members().size(); i++) {
            Member member = map.members().get(i);
            int count = failures.getOrDefault(member.address(), new Failures(1, 0)).count;
            long hold = !map.hasActiveMember()
                    ? FIRST_HOLD_MILLIS
                    : Math.min(MAX_HOLD_MILLIS, FIRST_HOLD_MILLIS << Math.min(count - 1, 16));
            if (member.isDown()
                    && !member.leaving()
                    && !nodes.isStopping(member)
                    && context.watches().of(member).answeringMillis() >= hold
                    && (!map.isInRing(i) || !map.hasActiveMember())) {
                String history =
                        hold > FIRST_HOLD_MILLIS ? ", which it had to after " + count + " recent failures" : "";
                return new Change(
                        map.withMember(i, down -> down.withState(Member.State.JOINING))
                                .withNewTag(i),
                        "node %s is back: it has answered for %d s%s".formatted(member.name(), hold / 1000, history));
            }
        }
        return null;
    }
}
