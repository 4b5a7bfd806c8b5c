package dev.larder.router.control;

import dev.larder.placement.HotKeys;
import dev.larder.placement.Load;
import dev.larder.placement.Move;
import dev.larder.placement.Policies;
import dev.larder.placement.Policy;
import dev.larder.placement.Ring;
import dev.larder.router.Tuning;
import dev.larder.router.map.ClusterMap;
import dev.larder.router.map.MapStore;
import dev.larder.router.map.Member;
import dev.larder.router.map.Peer;
import dev.larder.routing.NodeAddress;
import dev.larder.routing.View;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.IntPredicate;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Asks the policy where arcs should go, and sees to it that a node is clean before it is given any. */
final class Planner {
    private static final long RETRY_MILLIS = 1000;

    private record Round(LoadReport report, Set<String> hot, Load load) {}

    private record Cleaning(Member member, Job<Optional<String>> job) {}

    private final Parts parts;
    private final Map<NodeAddress, Cleaning> cleanings = new HashMap<>();
    private final Map<NodeAddress, Long> retryAtMillis = new HashMap<>();
    private Tuning policyTuning;
    private Policy policy;
    private Load load = Load.NONE;
    private @Nullable Job<Round> round;
    private long lastRoundMillis;

    Planner(Parts parts) {
        this.parts = parts;
        policyTuning = parts.tuning().get();
        policy = newPolicy(policyTuning);
        lastRoundMillis = parts.clock().nowMillis();
    }

    private static Policy newPolicy(Tuning tuning) {
        return tuning.paperPolicy()
                ? Policies.paper(tuning.alpha().orElseThrow(), tuning.beta())
                : Policies.standard(tuning.alpha());
    }

    private Policy policy() {
        if (!policyTuning.equals(parts.tuning().get())) {
            policyTuning = parts.tuning().get();
            policy = newPolicy(policyTuning);
        }
        return policy;
    }

    /** Hands a down node's arcs over at once; there are no keys to bring. */
    @Nullable
    Change failOver(ClusterMap map) {
        IntPredicate isDown = index -> map.members().get(index).isDown();
        int down = IntStream.range(0, map.members().size())
                .filter(index -> isDown.test(index) && map.isInRing(index))
                .findFirst()
                .orElse(-1);
        if (down < 0) {
            return null;
        }
        // What had left the node stays where it arrived. What was coming to it stays where it is.
        Ring ring = map.ring()
                .with(map.moves().stream()
                        .filter(move -> move.from() == down && !isDown.test(move.to()))
                        .toList());
        List<Move> unaffected = map.moves().stream()
                .filter(move -> move.from() != down && move.to() != down)
                .toList();
        String name = map.members().get(down).name();
        if (ring.shares(map.members().size())[down] == 0) {
            return new Change(
                    map.withRing(ring, unaffected),
                    "calling off the move of keys from or to " + name + ", which is down");
        }
        List<Policy.Member> members =
                members(map, member -> member.state() == Member.State.ACTIVE && !member.leaving());
        if (members.stream().noneMatch(Policy.Member::eligible)) {
            members = members(map, member -> member.state() == Member.State.ACTIVE);
        }
        if (!areClean(map, members)) {
            return null;
        }
        Policy.Plan plan = policy().remove(ring, members, down, load);
        return new Change(
                map.withRing(ring.with(plan.moves()), unaffected),
                "giving the arcs of " + name + " to its neighbours: " + plan.reason());
    }

    /** Plans the move for a node that is joining or leaving. For when no move is under way. */
    @Nullable
    Change resize(ClusterMap map, Peer mover) {
        List<Policy.Member> members = members(map, Planner::takesArcs);
        for (int i = 0; i < members.size(); i++) {
            Member member = map.members().get(i);
            boolean joins = member.state() == Member.State.JOINING && !member.leaving();
            if (joins && map.isInRing(i)) {
                return new Change(
                        map.withMember(i, joined -> joined.withState(Member.State.ACTIVE)),
                        "node " + member.name() + " is active");
            }
            if (joins && !member.clean()) {
                clean(map, i);
            } else if (joins) {
                Policy.Plan plan = policy().add(map.ring(), members, i, load);
                return plan.moves().isEmpty()
                        ? new Change(
                                map.withMember(i, joined -> joined.withState(Member.State.ACTIVE)),
                                "node " + member.name() + " is active")
                        : begin(map, plan, "adding " + member.name(), mover);
            } else if (member.leaving()
                    && !member.isDown()
                    && map.isInRing(i)
                    && members.stream().anyMatch(Policy.Member::eligible)
                    && areClean(map, members)) {
                return begin(map, policy().remove(map.ring(), members, i, load), "draining " + member.name(), mover);
            }
        }
        return null;
    }

    /** A round each interval, on the load of all routers. For when no move is under way. */
    @Nullable
    Change balance(MapStore.Standing standing, ClusterMap map) {
        List<String> holders = map.members().stream()
                .filter(member -> member.state() == Member.State.ACTIVE && !member.leaving())
                .map(Member::name)
                .toList();
        Job<Round> job = round;
        if (job == null
                && parts.clock().nowMillis() - lastRoundMillis
                        >= parts.tuning().get().intervalMillis()) {
            lastRoundMillis = parts.clock().nowMillis();
            boolean copies = !parts.tuning().get().paperPolicy();
            round = new Job<>(() -> {
                LoadReport report = parts.reports().load(standing);
                Set<String> hot = copies
                        ? HotKeys.choose(report.busiest(), Copies.keys(map), report.requestsPerSecond(), holders.size())
                        : Set.of();
                return new Round(report, hot, report.toLoad(hot));
            });
        }
        if (job == null || !job.isDone()) {
            return null;
        }
        round = null;
        Round measured = job.result("gathering the load").orElse(null);
        if (measured == null) {
            return null;
        }
        load = measured.load;
        Change copies = Copies.revise(map, measured.hot, holders, measured.report.busiest());
        List<Policy.Member> members = members(map, member -> holders.contains(member.name()));
        if (copies != null || holders.size() < 2) {
            return copies;
        }
        Policy.Plan plan = policy().rebalance(map.ring(), members, load);
        return plan.moves().isEmpty() || !areClean(map, members)
                ? null
                : begin(map, plan, "balancing", standing.self());
    }

    private Change begin(ClusterMap map, Policy.Plan plan, String purpose, Peer mover) {
        parts.sweeps().resetProgress();
        double percent = 100 * plan.moves().stream().mapToDouble(Move::share).sum();
        return new Change(
                map.withMigration(plan.moves(), View.Phase.ANNOUNCED, mover),
                String.format(Locale.ROOT, "%s, by moving %.3g%% of the ring: %s", purpose, percent, plan.reason()));
    }

    private static boolean takesArcs(Member member) {
        return !member.leaving()
                && (member.state() == Member.State.ACTIVE
                        || (member.state() == Member.State.JOINING && member.clean()));
    }

    /** A node's weight is its memory. One that has not said counts as average. */
    private List<Policy.Member> members(ClusterMap map, Predicate<Member> eligible) {
        double mean = map.members().stream()
                .mapToLong(member -> parts.watches().of(member).memoryBytes())
                .filter(bytes -> bytes > 0)
                .average()
                .orElse(1);
        return map.members().stream()
                .map(member -> {
                    long bytes = parts.watches().of(member).memoryBytes();
                    return new Policy.Member(member.name(), bytes == 0 ? 1 : bytes / mean, eligible.test(member));
                })
                .toList();
    }

    /** Starts to clean those of the eligible nodes that are not. */
    private boolean areClean(ClusterMap map, List<Policy.Member> members) {
        int[] unclean = IntStream.range(0, members.size())
                .filter(i -> members.get(i).eligible() && !map.members().get(i).clean())
                .toArray();
        Arrays.stream(unclean).forEach(index -> clean(map, index));
        return unclean.length == 0;
    }

    private void clean(ClusterMap map, int index) {
        Member member = map.members().get(index);
        if (parts.clock().nowMillis() < retryAtMillis.getOrDefault(member.address(), 0L)
                || parts.watches().of(member).answeringMillis() < 0) {
            return;
        }
        cleanings.computeIfAbsent(
                member.address(),
                _ -> new Cleaning(member, new Job<>(() -> {
                    if (member.state() == Member.State.JOINING) {
                        return parts.sweeps()
                                .prepareToJoin(map, index, parts.clock().unixMillis());
                    }
                    long deleted = parts.sweeps().scrub(map, index);
                    if (deleted > 0) {
                        parts.journal()
                                .record("deleted %d keys on %s that it does not own, before it is given arcs"
                                        .formatted(deleted, member.name()));
                    }
                    return Optional.empty();
                })));
    }

    /** Records a cleaning that has ended, unless its node has changed meanwhile. */
    @Nullable
    Change cleaned(ClusterMap map) {
        Cleaning done = cleanings.values().stream()
                .filter(cleaning -> cleaning.job.isDone())
                .findFirst()
                .orElse(null);
        if (done == null) {
            return null;
        }
        Member member = done.member;
        cleanings.remove(member.address());
        Optional<Optional<String>> twin = done.job.result("emptying " + member.name());
        int index = map.members().indexOf(member);
        retryAtMillis.values().removeIf(at -> at < parts.clock().nowMillis());
        if (twin.isEmpty() || index < 0) {
            retryAtMillis.put(member.address(), parts.clock().nowMillis() + RETRY_MILLIS);
            return null;
        }
        if (twin.get().isPresent()) {
            return new Change(
                    map.withMember(index, Member::toLeave),
                    "refusing %s: it is the same server as %s"
                            .formatted(member.name(), twin.get().get()));
        }
        return new Change(
                map.withMember(index, Member::cleaned),
                member.state() == Member.State.JOINING ? "flushed " + member.name() + ", which is to join" : "");
    }

    void cancel() {
        cleanings.values().forEach(cleaning -> cleaning.job.cancel());
    }
}
