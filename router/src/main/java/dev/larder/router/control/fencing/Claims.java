package dev.larder.router.control.fencing;

import static java.util.Objects.requireNonNull;

import dev.larder.net.runtime.Futures;
import dev.larder.protocol.FencingToken;
import dev.larder.protocol.Options;
import dev.larder.router.control.context.Change;
import dev.larder.router.control.context.ControlContext;
import dev.larder.router.control.context.Job;
import dev.larder.router.control.context.NodeWatch;
import dev.larder.router.map.ClusterMap;
import dev.larder.router.map.MapStore;
import dev.larder.router.map.Member;
import dev.larder.routing.NodeAddress;
import dev.larder.routing.OwnKeys;
import dev.larder.routing.remote.NodeClock;
import dev.larder.routing.remote.RemoteNode;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Keeps one cluster's map from being used on nodes that serve another, or that have served a later one.
 *
 * <p>Each node holds a {@link Claim}. A router uses a node only after it has read that. The leader, and any router that
 * has lost etcd, shows that it is alive by changing the claim's CAS token twice a second. A router that finds another
 * cluster's claim does not serve. When that claim stops changing, the leader takes the nodes over, and flushes them
 * first if the two maps may have put a key in different places.
 *
 * <p>An instance serves one cluster id.
 */
public final class Claims {
    public static final String CONTESTED =
            "another adaptive router is using these nodes; give both the same --etcd, or use --partition even";

    private static final Logger LOG = LoggerFactory.getLogger(Claims.class);
    private static final String PROBLEM = "takeover";

    /** What this router knows of one node. */
    private static final class Slot {
        final ClaimItem item;
        boolean looked;

        /** The node has shown no claim, or one of this map that is not ahead of it. */
        boolean verified;

        /** Another router's claim, and when it last changed. */
        @Nullable
        Claim rival;

        long rivalAtMillis;
        boolean held;
        long recordedEpoch;

        Slot(ClaimItem item) {
            this.item = item;
        }
    }

    private final ControlContext context;
    private final String session;
    private final Witnesses witnesses;
    private final Map<NodeAddress, Slot> slots = new LinkedHashMap<>();
    private final CompletableFuture<Long> witnessed;

    /** Two routers that began together both stand back, and this lets one of them go first. */
    private final long extraPatienceMillis;

    /** Until then a node that has not answered is waited for, since its claim may be the only sign of those routers. */
    private final long patientUntilMillis;

    private ClusterMap map;
    private long highestEpoch;
    private boolean rivalAlive;
    private boolean clear;

    private @Nullable Job<Boolean> takeover;

    /** With {@code replaces}, this router has been using another map, and other routers may still be. */
    public Claims(ControlContext context, ClusterMap first, String session, boolean replaces) {
        patientUntilMillis = context.now() + (replaces ? NodeClock.surely(MapStore.PERMIT_MILLIS) : 0);
        this.context = context;
        this.session = session;
        map = first;
        witnesses = new Witnesses(context);
        witnessed = witnesses.epochOf(first.cluster()).thenCombine(epochOnDownNodes(first), Math::max);
        extraPatienceMillis = context.loop().random.nextLong(600);
        first.members().stream()
                .filter(Member::isInUse)
                .forEach(member -> slots.put(member.address(), newSlot(member)));
    }

    /** A later map may have served on just the nodes that this one has as down, and under another cluster id. */
    private CompletableFuture<Long> epochOnDownNodes(ClusterMap first) {
        List<ClaimItem> items = first.members().stream()
                .filter(member -> member.isDown() && !member.leaving())
                .map(member -> newSlot(member).item)
                .toList();
        return Futures.each(items, item -> item.look().exceptionally(_ -> false))
                .thenApply(_ -> items.stream()
                        .flatMap(item -> Stream.ofNullable(item.claim))
                        .mapToLong(Claim::epoch)
                        .max()
                        .orElse(0));
    }

    private Slot newSlot(Member member) {
        return new Slot(new ClaimItem(context, context.contacts().node(member.address())));
    }

    private Slot slotOf(Member inUse) {
        return requireNonNull(slots.get(inUse.address()));
    }

    public String cluster() {
        return map.cluster();
    }

    /** The highest epoch that this cluster is known to have had. A map that is read later cannot have a lower one. */
    public long highestEpoch() {
        return Math.max(Math.max(highestEpoch, map.epoch()), witnessed.getNow(0L));
    }

    /** A node that has joined since the first map was checked and flushed by the leader. */
    public void follow(ClusterMap next) {
        if (takeover != null && takeover.isDone()) {
            takeover.result(PROBLEM, "taking the nodes over");
            takeover = null;
        }
        if (clear && next.equals(map) && !isContested()) {
            return;
        }
        map = next;

        List<Member> inUse = map.members().stream().filter(Member::isInUse).toList();
        slots.keySet().retainAll(inUse.stream().map(Member::address).collect(Collectors.toSet()));
        for (Member member : inUse) {
            slots.computeIfAbsent(member.address(), _ -> {
                Slot slot = newSlot(member);
                slot.verified = true;
                slot.looked = true;
                return slot;
            });
        }
        boolean looked = witnessed.isDone()
                && highestEpoch() == map.epoch()
                && inUse.stream()
                        .allMatch(member -> slotOf(member).looked
                                || (context.now() >= patientUntilMillis
                                        && context.watches().of(member).isLate()));
        clear = (clear || looked) && !isContested();
        rivalAlive &= isContested();
        if (!isContested()) {
            context.problems().clear(PROBLEM);
        }
    }

    /** Makes the present map count as fallen behind. */
    public void outdate() {
        highestEpoch = Math.max(highestEpoch, map.epoch() + 1);
    }

    /** Whether this router may serve from the nodes that are not {@link #unverified}. */
    public boolean isClear() {
        return clear;
    }

    public boolean isContested() {
        return slots.values().stream().anyMatch(slot -> slot.rival != null);
    }

    /** Whether a rival is known to be running, and not merely suspected. */
    public boolean hasLiveRival() {
        return rivalAlive;
    }

    public Set<RemoteNode> unverified() {
        return slots.values().stream()
                .filter(slot -> !slot.verified)
                .map(slot -> slot.item.node)
                .collect(Collectors.toSet());
    }

    /** One round on one node. Only a router that {@code shows} it is alive looks again at a node that it has verified. */
    public CompletableFuture<?> visit(RemoteNode node, boolean shows) {
        Slot slot = slots.get(node.address());
        if (slot == null || takeover != null || (slot.verified && !shows)) {
            return Futures.done();
        }
        return slot.item.look().thenCompose(changed -> {
            judge(slot, changed, shows);
            return shows && clear && slot.verified && !isContested() ? hold(slot) : Futures.done();
        });
    }

    private void judge(Slot slot, boolean changed, boolean shows) {
        Claim found = slot.item.claim;
        boolean sameMap = found != null && found.cluster().equals(map.cluster());
        if (found != null && sameMap) {
            highestEpoch = Math.max(highestEpoch, found.epoch());
        }
        if (changed) {
            // What a router without etcd finds of its own map when it starts is what it left there.
            boolean isRival = found != null
                    && (!sameMap
                            || (slot.looked
                                    && !session.equals(Claim.SHARED)
                                    && !found.session().equals(session)
                                    && !found.session().equals(Claim.RELEASED)));
            rivalAlive |=
                    isRival && slot.looked && !requireNonNull(found).session().equals(Claim.RELEASED);
            // A claim that is merely gone proves nothing, since a client's flush removes it too.
            if (isRival) {
                suspect(slot, requireNonNull(found));
            } else if (found != null && (!Claim.UNKNOWN.equals(slot.rival) || !shows)) {
                slot.rival = null;
            }
        }
        slot.looked = true;
        slot.verified = slot.rival == null && (slot.verified || highestEpoch() == map.epoch());
    }

    private void suspect(Slot slot, Claim rival) {
        slot.rival = rival;
        slot.rivalAtMillis = context.now();
        slot.verified = false;
    }

    private CompletableFuture<Void> hold(Slot slot) {
        Claim own = Claim.of(map, session);
        Claim found = slot.item.claim;
        // A router that has lost etcd may be behind, and must not take the epoch back.
        Claim next = found != null && found.epoch() > own.epoch() ? found : own;
        return slot.item
                .hold(next, slot.held ? 0 : Options.TAKE_OVER)
                .handle((held, failure) -> {
                    if (failure != null
                            && FencingToken.OTHER_CLUSTER.equals(
                                    Futures.cause(failure).getMessage())) {
                        suspect(slot, Claim.UNKNOWN);
                    }
                    slot.held |= failure == null && held;
                    slot.recordedEpoch = failure != null || held ? own.epoch() : slot.recordedEpoch;
                    return true;
                })
                .thenRun(() -> {});
    }

    /**
     * For the leader: whether the present epoch is on the nodes that answer. It takes no further step before that, so
     * that the claims are never more than one step behind.
     */
    public boolean isRecorded() {
        List<NodeWatch> behind = map.members().stream()
                .filter(member -> member.isInUse() && slotOf(member).recordedEpoch < map.epoch())
                .map(context.watches()::of)
                .filter(watch -> !watch.isLate())
                .toList();
        behind.forEach(NodeWatch::performDuty);
        return witnesses.keep(map) && behind.isEmpty();
    }

    /** For the leader, while the nodes are contested. Returns a map that must be published first, or null. */
    public @Nullable Change takeOverIfSilent() {
        if (takeover != null) {
            return null;
        }
        List<Member> inUse = map.members().stream().filter(Member::isInUse).toList();
        List<Member> silent = inUse.stream()
                .filter(member -> context.watches().of(member).isLate())
                .toList();
        if (!isSilent()
                || inUse.stream()
                        .anyMatch(member -> context.watches().of(member).isOnDuty() && !silent.contains(member))) {
            return null;
        }
        // The other cluster's routers may be serving from the nodes that do not answer here, but only if those are
        // most.
        if (session.equals(Claim.SHARED)
                ? context.reach().isOutvoted() && 2 * silent.size() > inUse.size()
                : silent.size() == inUse.size()) {
            context.problems()
                    .report(
                            PROBLEM,
                            "the nodes were last used with another map, and too few of them answer to take them over");
            return null;
        }
        if (!silent.isEmpty()) {
            return new Change(
                    map.withMemberDown(map.members().indexOf(silent.getFirst())),
                    "node " + silent.getFirst().name()
                            + " is down: it does not answer, and may hold another map's keys");
        }
        takeover = context.start(this::takeOver);
        return null;
    }

    private boolean isSilent() {
        return slots.values().stream()
                .allMatch(slot -> slot.rival == null
                        || slot.rival.silenceMillis() == 0
                        || context.now() - slot.rivalAtMillis >= slot.rival.silenceMillis() + extraPatienceMillis);
    }

    private CompletableFuture<Boolean> takeOver(Job<?> job) {
        Claim own = Claim.of(map, session);
        List<Slot> all = List.copyOf(slots.values());
        boolean keepsItems = all.stream()
                .flatMap(slot -> Stream.ofNullable(slot.rival))
                .allMatch(rival -> rival.placesKeysLike(own) && isCurrent(rival));
        return (keepsItems ? Futures.done() : flush(job, all))
                .thenCompose(_ -> Futures.each(all, slot -> job.step(() -> claim(slot, own))))
                .thenApply(_ -> true);
    }

    /** Another map may have passed a rack by while its nodes were silent, which their own claims cannot show. */
    private boolean isCurrent(Claim rival) {
        return !context.reach().hasRacks
                || rival.cluster().equals(map.cluster())
                || rival.session().equals(Claim.RELEASED);
    }

    /** The rival may have woken, or another router may have come first. */
    private CompletableFuture<Void> claim(Slot slot, Claim own) {
        return slot.item.look().thenCompose(changed -> {
            Claim found = slot.item.claim;
            if (changed
                    && found != null
                    && found.silenceMillis() > 0
                    && !(found.cluster().equals(own.cluster())
                            && found.session().equals(session))) {
                suspect(slot, found);
                return Futures.done();
            }
            return slot.item.hold(own, Options.TAKE_OVER).thenAccept(held -> {
                if (held) {
                    slot.rival = null;
                    slot.held = true;
                    slot.verified = true;
                    slot.looked = true;
                }
            });
        });
    }

    /** The rival's claims go last, since they keep the other routers from serving. */
    private CompletableFuture<Void> flush(Job<?> job, List<Slot> all) {
        LOG.warn("flushing the nodes: they were last used with another map, which placed keys differently");
        return Futures.inTurn(
                context.loop(),
                List.of(false, true),
                claimed -> Futures.each(
                        all.stream()
                                .filter(slot -> (slot.rival != null) == claimed)
                                .toList(),
                        slot -> job.step(() -> context.contacts().takeAndFlush(slot.item.node, Options.CLEANING))));
    }

    public void cancelTakeover() {
        if (takeover != null) {
            takeover.cancel();
            takeover = null;
        }
    }

    /** Spares the next router its wait. */
    public CompletableFuture<Void> release() {
        String text = Claim.of(map, session).released().text();
        List<Slot> held = slots.values().stream()
                .filter(slot -> clear && slot.held && slot.item.node.isReachable())
                .toList();
        clear = false;
        return Futures.each(held, slot -> context.contacts().store(slot.item.node, OwnKeys.CLAIM, text, 0, _ -> {}))
                .handle((_, _) -> true)
                .thenRun(() -> {});
    }
}
