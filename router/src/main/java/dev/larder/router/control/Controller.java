package dev.larder.router.control;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.larder.net.StartupException;
import dev.larder.net.runtime.Futures;
import dev.larder.net.runtime.Loop;
import dev.larder.router.control.context.Change;
import dev.larder.router.control.context.ControlContext;
import dev.larder.router.control.context.NodeWatch;
import dev.larder.router.control.context.SerialCalls;
import dev.larder.router.control.fencing.Barrier;
import dev.larder.router.control.fencing.Claim;
import dev.larder.router.control.fencing.Claims;
import dev.larder.router.control.fencing.Fence;
import dev.larder.router.control.fencing.RollCall;
import dev.larder.router.control.leader.Leader;
import dev.larder.router.control.leader.Sweeps;
import dev.larder.router.control.reports.PeerReports;
import dev.larder.router.map.ClusterMap;
import dev.larder.router.map.MapStore;
import dev.larder.router.map.Member;
import dev.larder.router.map.Peer;
import dev.larder.routing.NodeAddress;
import dev.larder.routing.remote.RemoteNode;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * An adaptive router's control loop. In each turn it polls the map, hands it to the event loops and acknowledges it. The
 * router that leads also changes it. One turn ends before the next begins.
 */
final class Controller {
    private static final Logger LOG = LoggerFactory.getLogger(Controller.class);
    private static final long RESTING_MILLIS = 100;

    /** While a change is on its way through the routers. */
    private static final long BUSY_MILLIS = 10;

    private static final int EDIT_ATTEMPTS = 20;

    private record Edit(Function<ClusterMap, @Nullable Change> change, CompletableFuture<Void> done) {}

    final Views views;

    /** Completes once the router serves, or has found out why it cannot. */
    final CompletableFuture<Void> started = new CompletableFuture<>();

    private final AdaptiveSettings settings;
    private final SerialCalls<MapStore> store;
    private final ControlContext context;
    private final PeerReports reports;
    private final Sweeps sweeps;
    private final Admission admission;
    private final Fence fence;
    private final Barrier barrier;
    private final RollCall rollCall;
    private final Peer self;
    private final ArrayDeque<Edit> edits = new ArrayDeque<>();
    private @Nullable Leader leader;

    /** Null during a turn. */
    private Loop.@Nullable Pending nextTurn;

    private long busyUntilMillis;
    private long askLeaderAtMillis;
    private Loop.Pending fencing = () -> {};
    private Set<NodeAddress> voters = Set.of();
    private boolean edited;
    private boolean stopped;
    private volatile MapStore.@Nullable Snapshot snapshot;
    private volatile @Nullable String storeProblem = "this router has no map yet";

    Controller(AdaptiveSettings settings, ControlContext context, PeerReports reports, Sweeps sweeps, Peer self) {
        this.settings = settings;
        this.context = context;
        this.reports = reports;
        this.sweeps = sweeps;
        this.self = self;
        store = new SerialCalls<>(context.loop(), settings.store());
        admission = new Admission(context, settings.store().isShared() ? Claim.SHARED : self.session());
        fence = new Fence(context);
        barrier = new Barrier(store, context);
        rollCall = new RollCall(context, barrier);
        views = new Views(context);
    }

    MapStore.@Nullable Snapshot snapshot() {
        return snapshot;
    }

    @Nullable
    String problem() {
        return admission.isContested() ? Claims.CONTESTED : storeProblem;
    }

    void start() {
        if (settings.store().isShared()) {
            fencing = fence.start();
        }
        turn();
    }

    private void turn() {
        nextTurn = null;
        // Edits take every other turn at most, so that a run of them holds up no failover.
        Edit edit = edited ? null : edits.poll();
        edited = edit != null;
        CompletableFuture<?> work = edit == null ? refresh().thenCompose(this::step) : apply(edit, EDIT_ATTEMPTS);
        work.whenComplete((_, failure) -> {
            if (failure != null && edit != null) {
                edit.done.completeExceptionally(failure);
            } else if (failure != null) {
                failed(Futures.cause(failure));
            }
            long pauseMillis = !edits.isEmpty() ? 0 : context.now() < busyUntilMillis ? BUSY_MILLIS : RESTING_MILLIS;
            if (!stopped) {
                nextTurn = context.loop().schedule(pauseMillis, this::turn);
            }
        });
    }

    private void failed(Throwable cause) {
        if (!(cause instanceof IOException || cause instanceof StartupException)) {
            context.loop().failed(cause);
            return;
        }
        String problem = cause.getMessage() + (snapshot == null ? "" : "; the map is frozen");
        if (!problem.equals(storeProblem)) {
            LOG.warn("{}", problem);
        }
        barrier.forgive();
        storeProblem = problem;
        started.complete(null);
    }

    private CompletableFuture<Boolean> step(MapStore.Snapshot now) {
        ClusterMap map = now.map();
        if (stopped) {
            return completedFuture(false);
        }
        if (map == null) {
            busyUntilMillis = context.now() + RESTING_MILLIS;
            return FirstMap.of(settings, context).thenCompose(first -> store.call(each -> each.publish(first)));
        }
        if (context.now() >= askLeaderAtMillis) {
            askLeaderAtMillis = context.now() + 1000;
            reports.askLeadersProblem(now);
        }
        return report(now, map).thenCompose(_ -> lead(now, map));
    }

    private CompletableFuture<Boolean> report(MapStore.Snapshot now, ClusterMap map) {
        MapStore.Report last = now.own().report();
        boolean isRecorded = leader == null || admission.claims().isRecorded();
        boolean takenUp = views.isTakenUp() && isRecorded;
        var report = new MapStore.Report(
                takenUp ? map.epoch() : last.epoch(),
                map.epoch(),
                context.reach().voters(),
                context.reach().isOutvoted());
        if (report.equals(last)) {
            return completedFuture(false);
        }
        fence.willReport(report);
        return store.call(each -> each.report(report));
    }

    private CompletableFuture<Boolean> lead(MapStore.Snapshot now, ClusterMap map) {
        if (stopped || !admission.isClear()) {
            resign();
            barrier.forgive();
            return now.leads() && !stopped ? takeOver(now) : completedFuture(false);
        }
        if (!now.leads()) {
            resign();
            Change change = rollCall.callAndExpel(now, map);
            return change == null ? completedFuture(false) : publish(change);
        }
        if (leader == null) {
            leader = new Leader(context, barrier, rollCall, reports, sweeps, settings.source());
            if (settings.store().isShared()) {
                context.journal().record("this router now leads");
            }
        }
        Leader leading = leader;
        Change change = leading.step(now, map);
        if (leading.isOutreached()) {
            return stepDown();
        }
        return change == null
                ? completedFuture(false)
                : publish(change).thenApply(done -> {
                    if (done) {
                        leading.published(map, change.map());
                    }
                    return done;
                });
    }

    private CompletableFuture<Boolean> takeOver(MapStore.Snapshot now) {
        if (!admission.claims().isContested()) {
            return completedFuture(false);
        }
        if (context.reach().isOutvoted() && now.hasRouterWithMostVotes()) {
            return stepDown();
        }
        Change change = admission.claims().takeOverIfSilent();
        return change == null ? completedFuture(false) : publish(change);
    }

    private CompletableFuture<Boolean> stepDown() {
        resign();
        context.journal().record("this router stops leading: another reaches more of the nodes");
        return store.call(each -> {
            each.stepDown();
            return false;
        });
    }

    private void resign() {
        if (leader != null) {
            leader.resign();
            leader = null;
        }
    }

    /** Gives false if the map has changed since the last poll. Otherwise this router uses the new one when it ends. */
    private CompletableFuture<Boolean> publish(Change change) {
        return store.call(each -> each.publish(change.map().nextEpoch())).thenCompose(done -> {
            if (done && !change.reason().isEmpty()) {
                context.journal().record(change.reason());
            }
            return done ? refresh().thenApply(_ -> true) : completedFuture(false);
        });
    }

    private CompletableFuture<MapStore.Snapshot> refresh() {
        Map<String, Long> knownEpochs = admission.knownEpochs();
        return store.call(each -> each.poll(self)).thenCompose(now -> {
            ClusterMap map = now.map();
            if (map == null || stopped) {
                return completedFuture(now);
            }
            long knownEpoch = knownEpochs.getOrDefault(map.cluster(), 0L);
            if (settings.hashTags() && !map.hashTags()) {
                resign();
                return publish(admission.turnOnHashTags(now, map, knownEpoch)).thenCompose(_ -> refresh());
            }
            if (map.epoch() >= knownEpoch) {
                return adopt(now, map).thenApply(_ -> now);
            }
            resign();
            return publish(admission.renew(now, map, knownEpoch)).thenCompose(_ -> refresh());
        });
    }

    private CompletableFuture<Void> adopt(MapStore.Snapshot now, ClusterMap map) {
        if (storeProblem != null && snapshot != null) {
            LOG.info("the map can be read again");
        }
        storeProblem = null;
        fence.polled(now);
        countVoters(now, map);
        boolean leaderIsContested = !now.leads() && Claims.CONTESTED.equals(reports.leadersProblem());
        Set<RemoteNode> unverified = admission.review(now, map, leaderIsContested);
        snapshot = now;
        if (!now.leads()) {
            admission.claims().cancelTakeover();
        }
        return views.install(map, now, unverified).thenAccept(isNew -> {
            admission.admitIfClear(leaderIsContested);
            if (isNew) {
                busyUntilMillis = context.now() + 5 * RESTING_MILLIS;
            }
            if (admission.isClear() || admission.isContested()) {
                started.complete(null);
            }
        });
    }

    /** A node that is to join has no vote, unless it had one before it went down. */
    private void countVoters(MapStore.Snapshot now, ClusterMap map) {
        if (snapshot == null || !snapshot.equals(now)) {
            forgetOthers(now, map);
        }
        var answering = new HashMap<NodeAddress, Boolean>();
        for (Member member : map.members()) {
            if (member.state() != Member.State.JOINING || voters.contains(member.address())) {
                answering.put(member.address(), !context.watches().of(member).isLate());
            }
        }
        voters = answering.keySet();
        context.reach().update(this, answering);
    }

    private void forgetOthers(MapStore.Snapshot now, ClusterMap map) {
        context.watches().keepOnly(map.members());
        Stream<Peer> peers = Stream.concat(
                now.routers().stream().map(MapStore.Registration::peer),
                Stream.ofNullable(map.migration()).map(ClusterMap.Migration::mover));
        context.contacts()
                .keepOnly(
                        map.members().stream().map(Member::address).collect(Collectors.toSet()),
                        peers.map(Peer::session).collect(Collectors.toSet()));
    }

    /** A watch's further work in each round. */
    CompletableFuture<?> visit(NodeWatch watch) {
        MapStore.Snapshot now = snapshot;
        if (now == null) {
            return Futures.done();
        }
        boolean servesWithoutEtcd = fence.hasLostEtcd() && now.permit().holdsAt(context.now());
        return admission.visit(
                watch.node,
                now.permit(),
                fence.hasLostEtcd() ? servesWithoutEtcd || !settings.store().isShared() : now.leads());
    }

    /** Any router may change who is in the pool. The future completes once this one uses the new map. */
    CompletableFuture<Void> edit(Function<ClusterMap, @Nullable Change> change) {
        if (stopped) {
            return failedFuture(new IOException("this router is stopping"));
        }
        var edit = new Edit(change, new CompletableFuture<>());
        edits.add(edit);
        if (nextTurn != null) {
            nextTurn.cancel();
            turn();
        }
        return edit.done;
    }

    private CompletableFuture<Boolean> apply(Edit edit, int attempts) {
        return refresh()
                .thenCompose(now -> {
                    ClusterMap map = now.map();
                    if (map == null || admission.isContested() || attempts == 0) {
                        return failedFuture(new IOException(
                                Objects.requireNonNullElse(problem(), "the map keeps changing; try again")));
                    }
                    if (!admission.isClear()) {
                        return context.loop().after(RESTING_MILLIS).thenApply(_ -> false);
                    }
                    Change change = edit.change.apply(map);
                    return change == null ? completedFuture(true) : publish(change);
                })
                .thenCompose(done -> done ? completedFuture(edit.done.complete(null)) : apply(edit, attempts - 1));
    }

    /** Stops changing the map. */
    void stop() {
        stopped = true;
        fencing.cancel();
        if (nextTurn != null) {
            nextTurn.cancel();
        }
        edits.forEach(edit -> edit.done.completeExceptionally(new IOException("this router is stopping")));
        resign();
        context.watches().all().forEach(NodeWatch::stop);
    }

    /** For when clients are no longer served. */
    CompletableFuture<?> signOff() {
        return (settings.store().isShared() || snapshot == null
                        ? Futures.done()
                        : admission.claims().release())
                .thenCompose(_ -> store.call(each -> {
                    each.close();
                    return true;
                }));
    }
}
