package dev.larder.router.control;

import static java.util.Objects.requireNonNull;

import dev.larder.net.StartupException;
import dev.larder.protocol.Op;
import dev.larder.protocol.Result;
import dev.larder.router.map.ClusterMap;
import dev.larder.router.map.MapStore;
import dev.larder.router.map.Member;
import dev.larder.router.map.Peer;
import dev.larder.routing.NodeAddress;
import dev.larder.routing.RemoteNode;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.HashMap;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * An adaptive router's control thread. Every router polls the map, hands it to its event loops and acknowledges it; the
 * one that leads also changes it.
 */
final class Controller {
    private static final Logger LOG = LoggerFactory.getLogger(Controller.class);
    private static final long RESTING_MILLIS = 100;
    /** While a change is on its way through the routers. */
    private static final long BUSY_MILLIS = 10;

    private static final int EDIT_ATTEMPTS = 20;

    final Views views;

    private final AdaptiveSettings settings;
    private final MapStore store;
    private final Parts parts;
    private final Claims claims;
    private final Peer self;
    private final ScheduledExecutorService thread =
            Executors.newSingleThreadScheduledExecutor(new DefaultThreadFactory("control", true));

    private @Nullable Leader leader;
    private long busyUntilMillis;
    private long askLeaderAtMillis;
    private boolean vetoed;
    private volatile MapStore.@Nullable Standing standing;
    private volatile long polledAtMillis;
    private volatile @Nullable String storeProblem = "this router has no map yet";
    private volatile boolean contested;
    private volatile boolean started;

    Controller(AdaptiveSettings settings, Parts parts, Peer self) {
        this.settings = settings;
        this.parts = parts;
        this.self = self;
        store = settings.store();
        claims = new Claims(parts.contacts(), parts.clock());
        views = new Views(parts.contacts(), parts.clock());
    }

    void start() {
        thread.execute(this::run);
    }

    MapStore.@Nullable Standing standing() {
        return standing;
    }

    /** Whether the router serves, or has found out why it cannot. */
    boolean hasStarted() {
        return started;
    }

    @Nullable
    String problem() {
        return contested ? Claims.CONTESTED : storeProblem;
    }

    private void run() {
        try {
            step();
        } catch (IOException | StartupException e) {
            String problem = e.getMessage() + (standing == null ? "" : "; the map is frozen");
            if (!problem.equals(storeProblem)) {
                LOG.warn("{}", problem);
            }
            storeProblem = problem;
            started = true;
        } catch (RuntimeException e) {
            LOG.error("the control loop failed", e);
        }
        if (!thread.isShutdown()) {
            thread.schedule(
                    this::run,
                    parts.clock().nowMillis() < busyUntilMillis ? BUSY_MILLIS : RESTING_MILLIS,
                    TimeUnit.MILLISECONDS);
        }
    }

    private void step() throws IOException {
        MapStore.Standing now = refresh();
        ClusterMap map = now.map();
        if (map == null) {
            store.publish(firstMap());
            return;
        }
        if (parts.clock().nowMillis() >= askLeaderAtMillis) {
            askLeaderAtMillis = parts.clock().nowMillis() + 1000;
            parts.reports().askLeadersProblem(now);
        }
        if (views.isTakenUp()) {
            store.acknowledge(map.epoch());
        }
        boolean mayLead = checkClaims(now, map);
        if (!mayLead && leader != null) {
            leader.resign();
            leader = null;
        } else if (mayLead && leader == null) {
            leader = new Leader(store, parts, settings.source());
            if (store.isShared()) {
                parts.journal().record("this router now leads");
            }
        }
        if (leader != null && leader.step(now, map)) {
            refresh();
        }
    }

    private MapStore.Standing refresh() throws IOException {
        MapStore.Standing now = store.poll(self);
        ClusterMap map = now.map();
        if (storeProblem != null && standing != null && map != null) {
            LOG.info("the map can be read again");
        }
        polledAtMillis = parts.clock().nowMillis();
        if (map == null) {
            return now;
        }
        if (standing == null && !store.isShared()) {
            now.permit().veto("this router is still making sure that no other uses its nodes");
        }
        storeProblem = null;
        if (views.install(map, now)) {
            busyUntilMillis = parts.clock().nowMillis() + 5 * RESTING_MILLIS;
        }
        standing = now;
        for (RemoteNode gone : parts.watches().keepOnly(map.members())) {
            claims.forget(gone);
            parts.fence().forget(gone);
        }
        Stream<Peer> peers = Stream.concat(
                now.routers().stream().map(MapStore.Registration::peer),
                Stream.ofNullable(map.migration()).map(ClusterMap.Migration::mover));
        parts.contacts()
                .keepOnly(
                        map.members().stream().map(Member::address).collect(Collectors.toSet()),
                        peers.map(Peer::session).collect(Collectors.toSet()));
        return now;
    }

    private ClusterMap firstMap() throws IOException {
        NodeAddress discovery = parts.tuning().get().discovery();
        boolean discovered = settings.seeds().isEmpty();
        if (discovered && discovery == null) {
            throw new IOException("there is no map yet; give one router --nodes or --discover");
        }
        List<NodeAddress> nodes = discovered ? Membership.resolve(requireNonNull(discovery)) : settings.seeds();
        var stats = new HashMap<NodeAddress, CompletableFuture<Result>>();
        nodes.forEach(node ->
                stats.put(node, parts.contacts().send(parts.contacts().node(node), Op.STATS, "", 0, _ -> {})));
        busyUntilMillis = parts.clock().nowMillis() + RESTING_MILLIS;
        return ClusterMap.first(
                nodes,
                discovered ? Member.Origin.DNS : settings.seedOrigin(),
                node -> "0".equals(requireNonNull(stats.get(node)).join().stats.get("curr_items")));
    }

    /** Returns whether this router leads, and no router with another map is using the nodes. */
    private boolean checkClaims(MapStore.Standing now, ClusterMap map) {
        if (!now.leads()) {
            endContest(now);
            started = true;
            return false;
        }
        if (!started && !parts.watches().all().stream().allMatch(NodeWatch::wasProbed)) {
            return false;
        }
        if (claims.settle(map.members().stream()
                .map(member -> parts.contacts().node(member.address()))
                .toList())) {
            endContest(now);
            started = true;
            return true;
        }
        now.permit().veto(Claims.CONTESTED);
        vetoed = true;
        if (!contested && claims.hasLiveRival()) {
            LOG.error("not serving: {}", Claims.CONTESTED);
            contested = true;
            started = true;
        }
        return false;
    }

    private void endContest(MapStore.Standing now) {
        if (contested) {
            LOG.info("the other router has stopped; serving");
        }
        if (vetoed || !started) {
            now.permit().veto(null);
        }
        vetoed = false;
        contested = false;
    }

    /** A watch's further work in each round. */
    void visit(NodeWatch watch) throws IOException, InterruptedException {
        MapStore.Standing now = standing;
        ClusterMap map = now == null ? null : now.map();
        int index = map == null ? -1 : map.indexOf(watch.node.address().name());
        if (now == null || map == null || index < 0 || map.members().get(index).isDown()) {
            return;
        }
        if (store.isShared()) {
            parts.fence().visit(watch.node, now, polledAtMillis);
        }
        Member member = map.members().get(index);
        if (now.leads() && (member.state() == Member.State.ACTIVE || member.clean())) {
            claims.visit(
                    watch.node,
                    new Claims.Claim(map.cluster(), store.isShared() ? "shared" : self.session(), map.pristine()));
        }
    }

    /** Any router may change who is in the pool. The future completes once this one uses the new map. */
    CompletableFuture<Void> edit(Function<ClusterMap, @Nullable Change> edit) {
        return CompletableFuture.runAsync(
                () -> {
                    try {
                        for (int attempt = 0; attempt < EDIT_ATTEMPTS; attempt++) {
                            ClusterMap map = refresh().map();
                            if (map == null || contested) {
                                throw new IOException(problem());
                            }
                            Change change = edit.apply(map);
                            if (change == null) {
                                return;
                            }
                            if (store.publish(change.map().nextEpoch())) {
                                if (!change.reason().isEmpty()) {
                                    parts.journal().record(change.reason());
                                }
                                refresh();
                                return;
                            }
                        }
                        throw new IOException("the map keeps changing; try again");
                    } catch (IOException e) {
                        throw new UncheckedIOException(e);
                    }
                },
                thread);
    }

    /** Stops changing the map. */
    void stop() {
        CompletableFuture.runAsync(
                        () -> {
                            thread.shutdownNow();
                            Thread.interrupted();
                            if (leader != null) {
                                leader.resign();
                            }
                        },
                        thread)
                .join();
        parts.watches().all().forEach(NodeWatch::stop);
    }

    /** For when clients are no longer served. */
    void releaseNodes() {
        if (!store.isShared()) {
            claims.release();
        }
    }
}
