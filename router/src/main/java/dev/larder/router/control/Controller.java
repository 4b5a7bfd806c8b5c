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
import dev.larder.router.control.fencing.Claims;
import dev.larder.router.control.fencing.Fence;
import dev.larder.router.control.leader.Leader;
import dev.larder.router.control.leader.Sweeps;
import dev.larder.router.control.reports.PeerReports;
import dev.larder.router.map.ClusterMap;
import dev.larder.router.map.MapStore;
import dev.larder.router.map.Member;
import dev.larder.router.map.Peer;
import dev.larder.routing.remote.RemoteNode;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Objects;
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
    private final Claims claims;
    private final Fence fence;
    private final Peer self;
    private final ArrayDeque<Edit> edits = new ArrayDeque<>();
    private @Nullable Leader leader;

    /** Null during a turn. */
    private Loop.@Nullable Pending nextTurn;

    private long busyUntilMillis;
    private long askLeaderAtMillis;
    private long polledAtMillis;
    private boolean vetoed;
    private boolean stopped;
    private volatile MapStore.@Nullable Snapshot snapshot;
    private volatile @Nullable String storeProblem = "this router has no map yet";
    private volatile boolean contested;

    Controller(AdaptiveSettings settings, ControlContext context, PeerReports reports, Sweeps sweeps, Peer self) {
        this.settings = settings;
        this.context = context;
        this.reports = reports;
        this.sweeps = sweeps;
        this.self = self;
        store = new SerialCalls<>(context.loop(), settings.store());
        claims = new Claims(context);
        fence = new Fence(context);
        views = new Views(context.contacts(), context.loop());
    }

    MapStore.@Nullable Snapshot snapshot() {
        return snapshot;
    }

    @Nullable
    String problem() {
        return contested ? Claims.CONTESTED : storeProblem;
    }

    void turn() {
        nextTurn = null;
        Edit edit = edits.poll();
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
        CompletableFuture<Boolean> acknowledged = views.isTakenUp() && now.own().epoch() != map.epoch()
                ? store.call(each -> each.acknowledge(map.epoch()))
                : completedFuture(false);
        return acknowledged.thenCompose(_ -> lead(now, map));
    }

    private CompletableFuture<Boolean> lead(MapStore.Snapshot now, ClusterMap map) {
        if (stopped || !checkClaims(now, map)) {
            resign();
            return completedFuture(false);
        }
        if (leader == null) {
            leader = new Leader(
                    context, new Barrier(store, context, reports, fence), reports, sweeps, settings.source());
            if (settings.store().isShared()) {
                context.journal().record("this router now leads");
            }
        }
        Leader leading = leader;
        Change change = leading.step(now, map);
        return change == null
                ? completedFuture(false)
                : publish(change).thenApply(done -> {
                    if (done) {
                        leading.published(map, change.map());
                    }
                    return done;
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
        return store.call(each -> each.poll(self)).thenCompose(now -> {
            ClusterMap map = now.map();
            polledAtMillis = context.now();
            return map == null || stopped
                    ? completedFuture(now)
                    : adopt(now, map).thenApply(_ -> now);
        });
    }

    private CompletableFuture<Void> adopt(MapStore.Snapshot now, ClusterMap map) {
        if (storeProblem != null && snapshot != null) {
            LOG.info("the map can be read again");
        }
        if (snapshot == null && !settings.store().isShared()) {
            now.permit().veto("this router is still making sure that no other uses its nodes");
        }
        storeProblem = null;
        return views.install(map, now).thenAccept(isNew -> {
            snapshot = now;
            if (isNew) {
                busyUntilMillis = context.now() + 5 * RESTING_MILLIS;
            }
            keepContacts(now, map);
        });
    }

    private void keepContacts(MapStore.Snapshot now, ClusterMap map) {
        for (RemoteNode gone : context.watches().keepOnly(map.members())) {
            claims.forget(gone);
            fence.forget(gone);
        }
        Stream<Peer> peers = Stream.concat(
                now.routers().stream().map(MapStore.Registration::peer),
                Stream.ofNullable(map.migration()).map(ClusterMap.Migration::mover));
        context.contacts()
                .keepOnly(
                        map.members().stream().map(Member::address).collect(Collectors.toSet()),
                        peers.map(Peer::session).collect(Collectors.toSet()));
    }

    /** Returns whether this router leads, and no router with another map is using the nodes. */
    private boolean checkClaims(MapStore.Snapshot now, ClusterMap map) {
        if (!now.leads()) {
            endContest(now);
            return false;
        }
        if (!started.isDone() && !context.watches().all().stream().allMatch(NodeWatch::wasProbed)) {
            return false;
        }
        if (claims.settle(map.members().stream()
                .map(member -> context.contacts().node(member.address()))
                .toList())) {
            endContest(now);
            return true;
        }
        now.permit().veto(Claims.CONTESTED);
        vetoed = true;
        if (!contested && claims.hasLiveRival()) {
            LOG.error("not serving: {}", Claims.CONTESTED);
            contested = true;
            started.complete(null);
        }
        return false;
    }

    private void endContest(MapStore.Snapshot now) {
        if (contested) {
            LOG.info("the other router has stopped; serving");
        }
        if (vetoed || !started.isDone()) {
            now.permit().veto(null);
        }
        vetoed = false;
        contested = false;
        started.complete(null);
    }

    /** A watch's further work in each round. */
    CompletableFuture<?> visit(NodeWatch watch) {
        MapStore.Snapshot now = snapshot;
        ClusterMap map = now == null ? null : now.map();
        int index = map == null ? -1 : map.indexOf(watch.node.address().name());
        if (now == null || map == null || index < 0 || map.members().get(index).isDown()) {
            return Futures.done();
        }
        Member member = map.members().get(index);
        boolean shared = settings.store().isShared();
        return (shared ? fence.visit(watch.node, now, polledAtMillis) : Futures.done())
                .thenCompose(_ -> now.leads() && (member.state() == Member.State.ACTIVE || member.clean())
                        ? claims.visit(
                                watch.node,
                                new Claims.Claim(map.cluster(), shared ? "shared" : self.session(), map.pristine()))
                        : Futures.done());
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
                    if (map == null || contested || attempts == 0) {
                        return failedFuture(new IOException(
                                Objects.requireNonNullElse(problem(), "the map keeps changing; try again")));
                    }
                    Change change = edit.change.apply(map);
                    return change == null ? completedFuture(true) : publish(change);
                })
                .thenCompose(done -> done ? completedFuture(edit.done.complete(null)) : apply(edit, attempts - 1));
    }

    /** Stops changing the map. */
    void stop() {
        stopped = true;
        if (nextTurn != null) {
            nextTurn.cancel();
        }
        edits.forEach(edit -> edit.done.completeExceptionally(new IOException("this router is stopping")));
        resign();
        context.watches().all().forEach(NodeWatch::stop);
    }

    /** For when clients are no longer served. */
    CompletableFuture<?> signOff() {
        return (settings.store().isShared() ? Futures.done() : claims.release())
                .thenCompose(_ -> store.call(each -> {
                    each.close();
                    return true;
                }));
    }
}
