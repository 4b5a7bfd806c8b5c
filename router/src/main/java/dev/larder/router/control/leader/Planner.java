package dev.larder.router.control.leader;

import dev.larder.placement.Backups;
import dev.larder.placement.HotKeys;
import dev.larder.placement.Load;
import dev.larder.placement.Move;
import dev.larder.placement.Policies;
import dev.larder.placement.Policy;
import dev.larder.placement.Ring;
import dev.larder.router.control.backups.Copies;
import dev.larder.router.control.context.Change;
import dev.larder.router.control.context.ControlContext;
import dev.larder.router.control.context.Job;
import dev.larder.router.control.context.Tuning;
import dev.larder.router.control.reports.LoadReport;
import dev.larder.router.control.reports.PeerReports;
import dev.larder.router.map.ClusterMap;
import dev.larder.router.map.MapStore;
import dev.larder.router.map.Member;
import dev.larder.routing.pool.View;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.function.IntPredicate;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Asks the policy where arcs should go, and gives them only to nodes that are clean. */
final class Planner {
    private static final String RESIZE = "leader/resize";
    private static final String BALANCE = "leader/balance";

    /** How long a failover waits for a scrub that is under way. */
    private static final long SCRUB_PATIENCE_MILLIS = 1000;

    private record Round(LoadReport report, Set<String> hot, Load load) {}

    private final ControlContext context;
    private final PeerReports reports;
    private final Sweeps sweeps;
    private final Cleanings cleanings;
    private final Copies copies;
    private Tuning policyTuning;
    private Policy policy;
    private Load load = Load.NONE;
    private @Nullable Job<Round> round;
    private long lastRoundMillis;
    private long failingOverSinceMillis;

    Planner(ControlContext context, PeerReports reports, Sweeps sweeps, Cleanings cleanings, Copies copies) {
        this.reports = reports;
        this.sweeps = sweeps;
        this.context = context;
        this.cleanings = cleanings;
        this.copies = copies;
        failingOverSinceMillis = context.now();
        policyTuning = context.tuning().get();
        policy = newPolicy(policyTuning);
        lastRoundMillis = context.now();
    }

    private static Policy newPolicy(Tuning tuning) {
        return tuning.paperPolicy()
                ? Policies.paper(tuning.alpha().orElseThrow(), tuning.beta())
                : Policies.standard(tuning.alpha());
    }

    private Policy policy() {
        if (!policyTuning.equals(context.tuning().get())) {
            policyTuning = context.tuning().get();
            policy = newPolicy(policyTuning);
        }
        return policy;
    }

    /** Hands a down node's arcs over at once; there are no keys to bring. */
    @Nullable
    Change failOver(ClusterMap map) {
        IntPredicate isDown = index -> !map.members().get(index).isInUse();
        int down = IntStream.range(0, map.members().size())
                .filter(index -> isDown.test(index) && map.isInRing(index))
                .findFirst()
                .orElse(-1);
        if (down < 0) {
            return null;
        }
        // What the mover had taken from the node stays where it arrived. What was coming to it stays where it is.
        Ring ring = map.ring()
                .with(map.moves().stream()
                        .filter(move -> move.from() == down && !isDown.test(move.to()) && !map.movesDirectly())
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
        List<Member> heirs = heirs(map);
        if (heirs.stream().noneMatch(Member::clean)) {
            if (!heirs.isEmpty() && context.now() - failingOverSinceMillis >= SCRUB_PATIENCE_MILLIS) {
                cleanings.flush(map, map.members().indexOf(heirs.getFirst()));
            }
            return null;
        }
        List<Policy.Member> members = members(map, member -> member.clean() && heirs.contains(member));
        Policy.Plan plan = policy().remove(ring, members, down, load);
        return new Change(
                map.withRing(ring.with(plan.moves()), unaffected),
                "giving the arcs of " + name + " to its neighbours: " + plan.reason());
    }

    /** The nodes that may take a down node's arcs: those that are to stay, if there are any. */
    private static List<Member> heirs(ClusterMap map) {
        List<Member> active = map.members().stream()
                .filter(member -> member.state() == Member.State.ACTIVE)
                .toList();
        List<Member> staying =
                active.stream().filter(member -> !member.leaving()).toList();
        return staying.isEmpty() ? active : staying;
    }

    /** Plans the move for a node that is joining or leaving. For when no move is under way. */
    @Nullable
    Change resize(MapStore.Snapshot snapshot, ClusterMap map) {
        List<Policy.Member> members = members(map, Planner::takesArcs);
        // This comes first, or a drain could leave a rack with no active node.
        for (int i = 0; i < members.size(); i++) {
            Member member = map.members().get(i);
            if (member.state() == Member.State.JOINING && takesArcs(member) && map.isInRing(i)) {
                return activate(map, i);
            }
        }
        for (int i = 0; i < members.size(); i++) {
            Member member = map.members().get(i);
            boolean joins = member.state() == Member.State.JOINING && !member.leaving();
            if (joins && !member.clean()) {
                cleanings.start(map, i);
            } else if (joins) {
                Policy.Plan plan = policy().add(map.ring(), members, i, load);
                return plan.moves().isEmpty()
                        ? activate(map, i)
                        : begin(map, plan, "adding " + member.name(), snapshot, RESIZE);
            } else if (member.leaving()
                    && member.isInUse()
                    && map.isInRing(i)
                    && members.stream().anyMatch(Policy.Member::eligible)
                    && areClean(map, members)) {
                return begin(
                        map,
                        policy().remove(map.ring(), members, i, load),
                        "draining " + member.name(),
                        snapshot,
                        RESIZE);
            }
        }
        return null;
    }

    private static Change activate(ClusterMap map, int index) {
        return new Change(
                map.withMember(index, joined -> joined.withState(Member.State.ACTIVE)),
                "node " + map.members().get(index).name() + " is active");
    }

    /** A round each interval, on the load of all routers. For when no move is under way. */
    @Nullable
    Change balance(MapStore.Snapshot snapshot, ClusterMap map) {
        List<String> holders = map.members().stream()
                .filter(member -> member.state() == Member.State.ACTIVE && !member.leaving())
                .map(Member::name)
                .toList();
        Job<Round> job = round;
        if (job == null
                && context.now() - lastRoundMillis >= context.tuning().get().intervalMillis()) {
            lastRoundMillis = context.now();
            boolean copiesHotKeys = !context.tuning().get().paperPolicy();
            round = context.start(_ -> reports.load(snapshot)
                    .thenCompose(report -> context.loop().offload(() -> {
                        Set<String> hot = copiesHotKeys
                                ? HotKeys.choose(
                                        report.busiest(),
                                        HotKeyEntries.keys(map),
                                        report.requestsPerSecond(),
                                        holders.size())
                                : Set.of();
                        return new Round(report, hot, report.toLoad(hot, map.hasher()));
                    })));
        }
        if (job == null || !job.isDone()) {
            return null;
        }
        round = null;
        Round measured = job.result("leader/load", "gathering the load").orElse(null);
        if (measured == null) {
            return null;
        }
        load = measured.load;
        Change hotKeys =
                HotKeyEntries.revise(map, measured.hot, holders, measured.report.busiest(), context.loop()::uniqueName);
        List<Policy.Member> members = members(map, member -> holders.contains(member.name()));
        if (hotKeys != null || holders.size() < 2) {
            return hotKeys;
        }
        Policy.Plan plan = policy().rebalance(map.ring(), members, load);
        if (plan.moves().isEmpty()) {
            context.problems().clear(BALANCE);
            return null;
        }
        return areClean(map, members) ? begin(map, plan, "balancing", snapshot, BALANCE) : null;
    }

    /** A move from a node that cannot be listed could never end, so it does not begin. */
    private @Nullable Change begin(
            ClusterMap map, Policy.Plan plan, String purpose, MapStore.Snapshot snapshot, String subject) {
        boolean direct = copies.canCarry(snapshot, map, plan.moves());
        if (!direct && (!map.backups().equals(Backups.NONE) || !cleanings.knowsAll(map, plan.moves()))) {
            return null;
        }
        for (Move move : plan.moves()) {
            Member from = map.members().get(move.from());
            if (!from.isInUse()
                    || from.restarting()
                    || map.members().get(move.to()).restarting()) {
                return null; // Its failover or its return comes first.
            }
            String refusal = context.contacts().node(from.address()).whyNoListing();
            if (refusal != null) {
                context.problems()
                        .report(
                                subject,
                                purpose + " cannot begin, as keys cannot leave " + from.name() + ": " + refusal);
                return null;
            }
        }
        context.problems().clear(subject);
        sweeps.resetProgress();
        double percent = 100 * plan.moves().stream().mapToDouble(Move::share).sum();
        return new Change(
                map.withMigration(plan.moves(), direct ? View.Phase.FEEDING : View.Phase.ANNOUNCED, snapshot.self()),
                String.format(Locale.ROOT, "%s, by moving %.3g%% of the ring: %s", purpose, percent, plan.reason()));
    }

    private static boolean takesArcs(Member member) {
        return !member.leaving()
                && (member.state() == Member.State.ACTIVE
                        || (member.state() == Member.State.JOINING && member.clean()));
    }

    List<Policy.Member> weights(ClusterMap map) {
        return members(map, Planner::takesArcs);
    }

    /** A node's weight is its memory. One that has not said counts as average. */
    private List<Policy.Member> members(ClusterMap map, Predicate<Member> eligible) {
        double mean = map.members().stream()
                .mapToLong(member -> context.watches().of(member).memoryBytes())
                .filter(bytes -> bytes > 0)
                .average()
                .orElse(1);
        return map.members().stream()
                .map(member -> {
                    long bytes = context.watches().of(member).memoryBytes();
                    return new Policy.Member(member.name(), bytes == 0 ? 1 : bytes / mean, eligible.test(member));
                })
                .toList();
    }

    /** Starts to clean those of the eligible nodes that are not. */
    private boolean areClean(ClusterMap map, List<Policy.Member> members) {
        int[] unclean = IntStream.range(0, members.size())
                .filter(i -> members.get(i).eligible() && !map.members().get(i).clean())
                .toArray();
        Arrays.stream(unclean).forEach(index -> cleanings.start(map, index));
        return unclean.length == 0;
    }

    /** Called at every step. */
    void review(ClusterMap map) {
        cleanings.review(map);
        if (map.members().stream()
                .noneMatch(member ->
                        !member.isInUse() && map.isInRing(map.members().indexOf(member)))) {
            failingOverSinceMillis = context.now();
        }
        if (map.members().stream().noneMatch(member -> member.leaving() || member.state() == Member.State.JOINING)) {
            context.problems().clear(RESIZE);
        }
    }

    /** Records a cleaning that has ended, and starts those that a later failover may need. */
    @Nullable
    Change cleaned(ClusterMap map) {
        for (int i = 0; i < map.members().size() && (map.migration() == null || map.movesDirectly()); i++) {
            Member member = map.members().get(i);
            if (member.state() == Member.State.ACTIVE && !member.clean()) {
                cleanings.startIfPossible(map, i);
            }
        }
        return cleanings.finished(map);
    }

    void cancel() {
        cleanings.cancel();
    }
}
