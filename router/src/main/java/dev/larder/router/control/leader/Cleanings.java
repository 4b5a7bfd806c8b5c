package dev.larder.router.control.leader;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.larder.placement.Move;
import dev.larder.protocol.FencingToken;
import dev.larder.protocol.Op;
import dev.larder.router.control.backups.NodeReports;
import dev.larder.router.control.context.Change;
import dev.larder.router.control.context.ControlContext;
import dev.larder.router.control.context.Job;
import dev.larder.router.control.fencing.ClaimItem;
import dev.larder.router.control.membership.Refusals;
import dev.larder.router.control.membership.Twins;
import dev.larder.router.map.ClusterMap;
import dev.larder.router.map.Member;
import dev.larder.routing.NodeAddress;
import dev.larder.routing.remote.RemoteNode;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Before a node is given arcs, removes the keys on it that it does not own. Such a key would otherwise be served, stale, once the node owns its arc. A node that joins is flushed. A seed node that was not empty is scrubbed key by key, and so is a node that has given keys away. A Larder node does that itself.
 */
final class Cleanings {
    private static final String SUBJECT = "leader/clean/";
    private static final long RETRY_MILLIS = 1000;
    /** A joining node has served a later epoch of this cluster, which a restored map has forgotten. The map has to catch up. */
    private static final Optional<String> AHEAD_OF_MAP = Optional.of(FencingToken.OLD_EPOCH);

    /** {@code job} gives the reason why the node cannot be a member, if there is one. */
    private record Cleaning(Member member, Job<Optional<String>> job, boolean flushes, boolean byNode) {}

    private final ControlContext context;
    private final Sweeps sweeps;
    private final Refusals refusals;
    private final NodeReports nodes;
    private final Map<NodeAddress, Cleaning> running = new LinkedHashMap<>();
    private final Map<NodeAddress, Long> retryAtMillis = new HashMap<>();
    private final Set<NodeAddress> failedFlushes = new HashSet<>();

    Cleanings(ControlContext context, Sweeps sweeps, Refusals refusals, NodeReports nodes) {
        this.nodes = nodes;
        this.refusals = refusals;
        this.sweeps = sweeps;
        this.context = context;
    }

    /** Drops the work and the problems of nodes that no longer need cleaning. */
    void review(ClusterMap map) {
        List<Member> unclean = map.members().stream()
                .filter(member -> !member.clean() && !member.isDown() && !member.leaving())
                .toList();
        context.problems()
                .keepOnly(
                        SUBJECT,
                        unclean.stream().map(member -> SUBJECT + member.name()).toList());
        running.values().removeIf(cleaning -> {
            boolean outdated =
                    !map.members().contains(cleaning.member) || (cleaning.byNode && nodes.of(cleaning.member) == null);
            if (outdated) {
                cleaning.job.cancel();
            }
            return outdated;
        });
    }

    /** Starts to clean a node, unless that is under way or has just failed. */
    void start(ClusterMap map, int index) {
        Member member = map.members().get(index);
        boolean joins = member.state() == Member.State.JOINING;
        // Two names of one server that join at once would not find each other.
        boolean mustWait = joins
                && running.values().stream()
                        .anyMatch(other -> other.member.state() == Member.State.JOINING
                                && !context.watches().of(other.member).isLate());
        if (!running.containsKey(member.address()) && isReady(member) && !mustWait && (joins || isKnown(member))) {
            boolean byNode = !joins && nodes.of(member) != null;
            begin(
                    member,
                    false,
                    byNode,
                    job -> objection(map, member)
                            .thenCompose(objection -> objection.isPresent() || byNode
                                    ? completedFuture(objection)
                                    : joins ? flushToJoin(job, map, index) : scrub(job, map, index)));
        }
    }

    private CompletableFuture<Optional<String>> flushToJoin(Job<?> job, ClusterMap map, int index) {
        return sweeps.flush(job, map, index)
                .thenApply(_ -> Optional.<String>empty())
                .exceptionallyCompose(
                        failure -> String.valueOf(failure.getMessage()).contains(FencingToken.OLD_EPOCH)
                                ? completedFuture(AHEAD_OF_MAP)
                                : CompletableFuture.failedFuture(failure));
    }

    /** Whether the leader has found out if the node can copy and purge keys itself. */
    private boolean isKnown(Member member) {
        return nodes.of(member) != null || nodes.cannotCopy(member);
    }

    boolean knowsAll(ClusterMap map, List<Move> moves) {
        return moves.stream()
                .allMatch(move -> isKnown(map.members().get(move.from()))
                        && isKnown(map.members().get(move.to())));
    }

    /** Nothing on the node is changed before it is known to be a node, and neither another cluster's nor a member already. */
    private CompletableFuture<Optional<String>> objection(ClusterMap map, Member member) {
        boolean joins = member.state() == Member.State.JOINING;
        RemoteNode node = context.contacts().node(member.address());
        List<NodeAddress> others = map.members().stream()
                .filter(other -> other.isInUse()
                        && !other.equals(member)
                        && (joins
                                || other.clean()
                                || map.members().indexOf(other) < map.members().indexOf(member)))
                .filter(other -> joins
                        || context.watches().of(other).pid()
                                == context.watches().of(member).pid())
                .map(Member::address)
                .toList();
        return context.contacts().ask(node, Op.STATS, "", 0).thenCompose(stats -> {
            if (joins && stats.stats.containsKey("larder_nodes")) {
                return completedFuture(Optional.of("it is a router, and not a node"));
            }
            if (joins && map.backups().wanted() > 0 && (node.isMemcached || nodes.cannotCopy(member))) {
                return completedFuture(Optional.of("backups need Larder nodes later than version 0.1.0"));
            }
            return (joins ? new ClaimItem(context, node).isInOtherUse(map.cluster()) : completedFuture(false))
                    .thenCompose(taken -> taken
                            ? completedFuture(Optional.of("another cluster is using it"))
                            : Twins.find(context, member.address(), others)
                                    .thenApply(twin -> twin.map(same -> "it is the same server as " + same.name())));
        });
    }

    /** Scrubs a node ahead of need if it can be listed, so that a failover does not have to flush it. */
    void startIfPossible(ClusterMap map, int index) {
        Member member = map.members().get(index);
        if (context.watches().of(member).answeringMillis() >= 0
                && (!member.leaving() || nodes.of(member) != null)
                && context.contacts().node(member.address()).whyNoListing() == null) {
            start(map, index);
        }
    }

    /** Flushes a node that must take arcs now, at the price of its own keys. */
    void flush(ClusterMap map, int index) {
        Member member = map.members().get(index);
        if (nodes.of(member) != null) {
            return; // It is purging itself, and may hold the only copies of other nodes' keys.
        }
        Cleaning earlier = running.get(member.address());
        if (earlier != null && (earlier.flushes || earlier.job.isDone())) {
            return;
        }
        if (earlier != null) {
            earlier.job.cancel();
        } else if (flushFailed(member) && !isReady(member)) {
            return;
        }
        begin(
                member,
                true,
                false,
                job -> sweeps.flush(job, map, index).thenApply(_ -> {
                    context.journal()
                            .record("flushed " + member.name()
                                    + ": it must take arcs now, and may hold old keys of theirs");
                    return Optional.empty();
                }));
    }

    private boolean flushFailed(Member member) {
        return failedFlushes.contains(member.address());
    }

    private boolean isReady(Member member) {
        return context.now() >= retryAtMillis.getOrDefault(member.address(), 0L);
    }

    private void begin(
            Member member,
            boolean flushes,
            boolean byNode,
            Function<Job<?>, CompletableFuture<Optional<String>>> work) {
        running.put(member.address(), new Cleaning(member, context.start(work), flushes, byNode));
    }

    private CompletableFuture<Optional<String>> scrub(Job<?> job, ClusterMap map, int index) {
        return sweeps.scrub(job, map, index).thenApply(deleted -> {
            if (deleted > 0) {
                context.journal()
                        .record("deleted %d keys on %s that it does not own, before it is given arcs"
                                .formatted(deleted, map.members().get(index).name()));
            }
            return Optional.empty();
        });
    }

    /** Records a cleaning that has ended. */
    @Nullable
    Change finished(ClusterMap map) {
        Cleaning done = running.values().stream()
                .filter(cleaning -> cleaning.job.isDone() && !awaitsPurge(map, cleaning))
                .findFirst()
                .orElse(null);
        if (done == null) {
            return null;
        }
        Member member = done.member;
        int index = map.members().indexOf(member);
        boolean joins = member.state() == Member.State.JOINING;
        running.remove(member.address());
        Optional<Optional<String>> objection = done.job.result(
                SUBJECT + member.name(),
                joins ? "adding " + member.name() : "preparing " + member.name() + " to take more keys");
        retryAtMillis.values().removeIf(at -> at < context.now());
        failedFlushes.remove(member.address());
        if (objection.isEmpty()) {
            retryAtMillis.put(member.address(), context.now() + RETRY_MILLIS);
            if (done.flushes) {
                failedFlushes.add(member.address());
            }
            return null;
        }
        if (objection.get().equals(AHEAD_OF_MAP)) {
            return new Change(map, "");
        }
        if (objection.get().isPresent()) {
            refusals.add(member.address());
            return new Change(
                    (joins ? map : map.withMemberDown(index)).withMember(index, Member::toLeave),
                    "refusing %s: %s".formatted(member.name(), objection.get().get()));
        }
        return new Change(
                map.withMember(index, Member::cleaned), joins ? "flushed " + member.name() + ", which is to join" : "");
    }

    /** A node that is refused is not waited for: a second name of one server may never report that it is purged. */
    private boolean awaitsPurge(ClusterMap map, Cleaning cleaning) {
        return cleaning.byNode && cleaning.job.gave(Optional.empty()) && !nodes.isPurged(map, cleaning.member);
    }

    void cancel() {
        running.values().forEach(cleaning -> cleaning.job.cancel());
    }
}
