package dev.larder.router.control.leader;

import dev.larder.router.control.context.Change;
import dev.larder.router.control.context.ControlContext;
import dev.larder.router.control.context.Job;
import dev.larder.router.map.ClusterMap;
import dev.larder.router.map.Member;
import dev.larder.routing.NodeAddress;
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
 * Sees to it that a node holds no key that it does not own before it is given arcs, as such a key would come back to
 * life with its arc. A node that joins is flushed. A seed node that was not empty is scrubbed key by key.
 */
final class Cleanings {
    private static final String SUBJECT = "leader/clean/";
    private static final long RETRY_MILLIS = 1000;

    /** {@code job} gives the member that the node turns out to be under another name, if it is one. */
    private record Cleaning(Member member, Job<Optional<String>> job, boolean flushes) {}

    private final ControlContext context;
    private final Sweeps sweeps;
    private final Map<NodeAddress, Cleaning> running = new LinkedHashMap<>();
    private final Map<NodeAddress, Long> retryAtMillis = new HashMap<>();
    private final Set<NodeAddress> failedFlushes = new HashSet<>();

    Cleanings(ControlContext context, Sweeps sweeps) {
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
            boolean outdated = !map.members().contains(cleaning.member);
            if (outdated) {
                cleaning.job.cancel();
            }
            return outdated;
        });
    }

    /** Starts to clean a node, unless that is under way or has just failed. */
    void start(ClusterMap map, int index) {
        Member member = map.members().get(index);
        if (!running.containsKey(member.address()) && isReady(member)) {
            begin(
                    member,
                    false,
                    job -> member.state() == Member.State.JOINING
                            ? sweeps.prepareToJoin(job, map, index)
                            : scrub(job, map, index));
        }
    }

    /** Scrubs a node ahead of need if it can be listed, so that a failover does not have to flush it. */
    void startIfPossible(ClusterMap map, int index) {
        Member member = map.members().get(index);
        if (context.watches().of(member).answeringMillis() >= 0
                && context.contacts().node(member.address()).whyNoListing() == null) {
            start(map, index);
        }
    }

    /** Flushes a node that must take arcs now, at the price of its own keys. */
    void flush(ClusterMap map, int index) {
        Member member = map.members().get(index);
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

    private void begin(Member member, boolean flushes, Function<Job<?>, CompletableFuture<Optional<String>>> work) {
        running.put(member.address(), new Cleaning(member, context.start(work), flushes));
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
                .filter(cleaning -> cleaning.job.isDone())
                .findFirst()
                .orElse(null);
        if (done == null) {
            return null;
        }
        Member member = done.member;
        int index = map.members().indexOf(member);
        boolean joins = member.state() == Member.State.JOINING;
        running.remove(member.address());
        Optional<Optional<String>> twin = done.job.result(
                SUBJECT + member.name(),
                joins ? "adding " + member.name() : "preparing " + member.name() + " to take more keys");
        retryAtMillis.values().removeIf(at -> at < context.now());
        failedFlushes.remove(member.address());
        if (twin.isEmpty()) {
            retryAtMillis.put(member.address(), context.now() + RETRY_MILLIS);
            if (done.flushes) {
                failedFlushes.add(member.address());
            }
            return null;
        }
        if (twin.get().isPresent()) {
            return new Change(
                    map.withMember(index, Member::toLeave),
                    "refusing %s: it is the same server as %s"
                            .formatted(member.name(), twin.get().get()));
        }
        return new Change(
                map.withMember(index, Member::cleaned), joins ? "flushed " + member.name() + ", which is to join" : "");
    }

    void cancel() {
        running.values().forEach(cleaning -> cleaning.job.cancel());
    }
}
