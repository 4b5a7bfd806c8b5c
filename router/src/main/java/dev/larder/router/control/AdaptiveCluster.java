package dev.larder.router.control;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.larder.net.runtime.Futures;
import dev.larder.net.runtime.Loop;
import dev.larder.net.server.FrontSettings;
import dev.larder.net.server.Platform;
import dev.larder.placement.KeyHasher;
import dev.larder.placement.Move;
import dev.larder.placement.Ring;
import dev.larder.router.cluster.Decision;
import dev.larder.router.cluster.PoolCluster;
import dev.larder.router.cluster.Routers;
import dev.larder.router.control.context.Change;
import dev.larder.router.control.context.Contacts;
import dev.larder.router.control.context.ControlContext;
import dev.larder.router.control.context.Journal;
import dev.larder.router.control.context.NodeWatch;
import dev.larder.router.control.context.Problems;
import dev.larder.router.control.context.Watches;
import dev.larder.router.control.leader.Sweeps;
import dev.larder.router.control.membership.OperatorEdits;
import dev.larder.router.control.membership.Warnings;
import dev.larder.router.control.reports.LoadLog;
import dev.larder.router.control.reports.PeerReports;
import dev.larder.router.map.ClusterMap;
import dev.larder.router.map.MapStore;
import dev.larder.router.map.Member;
import dev.larder.routing.NodeAddress;
import dev.larder.routing.adaptive.AdaptiveBackend;
import dev.larder.routing.direct.DirectLoad;
import dev.larder.routing.direct.Grant;
import dev.larder.routing.migration.Mover;
import dev.larder.routing.pool.MapFollower;
import dev.larder.routing.pool.SinglePool;
import dev.larder.routing.remote.RemoteNode;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/** A pool that balances, heals and scales itself. This class wires its parts together and speaks for them. */
public final class AdaptiveCluster implements PoolCluster {
    private static final long MAX_START_MILLIS = 6000;
    private static final long CUT_OFF_MARGIN_MILLIS = 1500;
    private static final int HOT_KEYS_SHOWN = 20;

    private final AdaptiveSettings settings;
    private final int loops;
    private final PeerListener listener;
    private final LoadLog load;
    private final ControlContext context;
    private final PeerReports reports;
    private final Controller controller;
    private final AtomicLong latestFlush = new AtomicLong();
    private final AtomicBoolean flushPending = new AtomicBoolean();

    public AdaptiveCluster(AdaptiveSettings settings, FrontSettings clients, Platform platform) {
        this.settings = settings;
        loops = clients.threads();
        // Nobody can reach the listener, nor is any node watched, before this constructor has ended.
        listener = new PeerListener(settings, clients, platform, this::report);
        Mover mover = listener.backend.mover();
        var contacts = new Contacts(listener.backend.messenger(), settings.links(), listener.tls);
        settings.seeds().forEach(contacts::node);
        settings.reach().addPool(contacts);
        context = new ControlContext(
                mover.loop,
                settings.tuning(),
                contacts,
                new Watches(contacts, mover.loop, settings.tuning(), this::visit),
                settings.reach(),
                new Journal(clients.clock()),
                new Problems());
        var sweeps = new Sweeps(context, mover.handover());
        load = new LoadLog(settings.tuning(), clients.clock());
        reports = new PeerReports(context, load, sweeps::progress, this::problemAsLeader);
        controller = new Controller(settings, context, reports, sweeps, listener.self);
        controller.views.add(mover);
    }

    private CompletableFuture<Map<String, String>> report(String group) {
        return reports.answer(group);
    }

    /** A router that only follows writes nothing, so it learns of a full etcd from its leader. */
    private @Nullable String problemAsLeader() {
        String own = controller.problem();
        return own != null ? own : context.problems().summary();
    }

    private CompletableFuture<?> visit(NodeWatch watch) {
        return controller.visit(watch);
    }

    @Override
    public SinglePool newBackend(Loop loop) {
        var backend = new AdaptiveBackend(loop, settings.links(), load.newSampler(loop, loops), this::noteFlush);
        controller.views.add(backend);
        return backend;
    }

    /** Everything in this router that routes by the map, the mover first. */
    public List<MapFollower> followers() {
        return controller.views.followers();
    }

    /** Keys that move before a delayed flush, and nodes that join before it, must not escape it. */
    private void noteFlush(long atUnixMillis) {
        if (atUnixMillis != 0
                || map().filter(map ->
                                map.flushAtUnixMillis() > context.loop().clock.unixMillis())
                        .isPresent()) {
            latestFlush.set(atUnixMillis);
            recordFlush();
        }
    }

    /** One edit at a time, however many flushes clients send. */
    private void recordFlush() {
        if (flushPending.compareAndSet(false, true)) {
            long atUnixMillis = latestFlush.get();
            edit(map -> new Change(map.withFlushAt(atUnixMillis), "")).whenComplete((_, _) -> {
                flushPending.set(false);
                if (latestFlush.get() != atUnixMillis) {
                    recordFlush();
                }
            });
        }
    }

    @Override
    public CompletableFuture<?> start(Loop loop) {
        return context.loop().submit(() -> {
            controller.start();
            return CompletableFuture.anyOf(controller.started, context.loop().after(MAX_START_MILLIS));
        });
    }

    @Override
    public Routers joinRouters(Routers.Own own) {
        return reports.join(own, controller::snapshot);
    }

    @Override
    public @Nullable Grant lease(long knownCluster, long knownEpoch, DirectLoad direct) {
        load.add(direct.samples());
        for (DirectLoad.Counts counts : direct.nodes()) {
            RemoteNode node = context.contacts().nodeAt(counts.address());
            if (node != null) {
                node.count(counts.requests(), counts.hits(), counts.misses());
            }
        }
        return controller.views.leases.grant(knownCluster, knownEpoch);
    }

    private Optional<ClusterMap> map() {
        return Optional.ofNullable(controller.snapshot()).map(MapStore.Snapshot::map);
    }

    @Override
    public long epoch() {
        return map().map(ClusterMap::epoch).orElse(0L);
    }

    /** A node that this router cannot reach shows as down even if the map cannot say so. */
    @Override
    public List<NodeStatus> nodes() {
        ClusterMap map = map().orElse(null);
        if (map == null) {
            return List.of();
        }
        double[] shares = map.ring().shares(map.members().size());
        Set<RemoteNode> silent = context.watches().all().stream()
                .filter(watch -> watch.silentMillis() > settings.tuning().get().downAfterMillis() + 500)
                .map(watch -> watch.node)
                .collect(Collectors.toSet());
        return IntStream.range(0, shares.length)
                .mapToObj(i -> {
                    RemoteNode node =
                            context.contacts().node(map.members().get(i).address());
                    return new NodeStatus(
                            node,
                            silent.contains(node) && !map.members().get(i).restarting()
                                    ? "down"
                                    : map.members().get(i).stateName(),
                            shares[i]);
                })
                .toList();
    }

    @Override
    public List<RingStatus> rings() {
        return map().stream()
                .map(map -> {
                    ClusterMap.Migration migration = map.migration();
                    Ring target = migration == null ? map.ring() : map.ring().with(migration.moves());
                    return new RingStatus(
                            "", map.members().stream().map(Member::name).toList(), map.ring(), target);
                })
                .toList();
    }

    @Override
    public boolean serves() {
        return !isCutOff()
                && nodes().stream()
                        .anyMatch(status -> status.share() > 0 && status.node().isReachable());
    }

    @Override
    public double alpha() {
        return settings.tuning().get().alpha().orElse(PoolCluster.super.alpha());
    }

    @Override
    public boolean isAdaptive() {
        return true;
    }

    @Override
    public boolean leads() {
        MapStore.Snapshot snapshot = controller.snapshot();
        return snapshot != null && snapshot.leads() && controller.problem() == null;
    }

    @Override
    public @Nullable String problem() {
        return Stream.of(controller.problem(), whyCutOff(), context.problems().summary(), reports.leadersProblem())
                .filter(Objects::nonNull)
                .findFirst()
                .orElse(null);
    }

    @Override
    public CompletableFuture<Optional<MoveStatus>> move() {
        MapStore.Snapshot snapshot = controller.snapshot();
        ClusterMap.Migration migration = map().map(ClusterMap::migration).orElse(null);
        if (snapshot == null || migration == null) {
            return completedFuture(Optional.empty());
        }
        return reports.progress(snapshot)
                .thenApply(progress -> Optional.of(new MoveStatus(
                        migration.moves().stream().mapToDouble(Move::share).sum(),
                        migration.phase().name().toLowerCase(Locale.ROOT),
                        progress.keys(),
                        progress.bytes())));
    }

    @Override
    public BackupStatus backups() {
        ClusterMap map = map().orElse(null);
        int wanted = Math.max(
                settings.tuning().get().backups(),
                map == null ? 0 : map.backups().wanted());
        return new BackupStatus(wanted, wanted == 0 ? 0 : map == null ? 1 : map.shareShortOf(wanted));
    }

    @Override
    public CompletableFuture<List<HotKeyStatus>> hotKeys() {
        MapStore.Snapshot snapshot = controller.snapshot();
        ClusterMap map = snapshot == null ? null : snapshot.map();
        if (snapshot == null || map == null) {
            return completedFuture(List.of());
        }
        KeyHasher hasher = map.hasher();
        return reports.load(snapshot)
                .thenApply(all -> all.busiest().stream()
                        .limit(HOT_KEYS_SHOWN)
                        .map(rate -> {
                            int owner = map.ring()
                                    .owner(hasher.position(
                                            rate.key().getBytes(ISO_8859_1),
                                            rate.key().length()));
                            boolean copied = map.hotKeys().stream()
                                    .anyMatch(key -> key.key().equals(rate.key())
                                            && key.stage() == ClusterMap.HotKey.Stage.READ);
                            return new HotKeyStatus(
                                    rate, map.members().get(owner).name(), copied);
                        })
                        .toList());
    }

    @Override
    public CompletableFuture<List<Decision>> decisions() {
        MapStore.Snapshot snapshot = controller.snapshot();
        return snapshot == null ? completedFuture(List.of()) : reports.decisions(snapshot);
    }

    @Override
    public CompletableFuture<Optional<String>> add(NodeAddress node) {
        return edit(map -> OperatorEdits.add(map, node))
                .thenCompose(_ -> new Warnings(context.contacts()).ofAdding(node));
    }

    @Override
    public CompletableFuture<Optional<String>> drain(String name) {
        return edit(map -> OperatorEdits.drain(map, name))
                .thenCompose(_ -> new Warnings(context.contacts()).ofDraining(map().orElseThrow(), name));
    }

    @Override
    public CompletableFuture<Void> cancel(String name) {
        return edit(map -> OperatorEdits.cancel(map, name));
    }

    private CompletableFuture<Void> edit(Function<ClusterMap, @Nullable Change> edit) {
        return context.loop().submit(() -> controller.edit(edit));
    }

    @Override
    public CompletableFuture<?> stop() {
        // The others take a router that has signed off to have no direct clients.
        return context.loop()
                .submit(() ->
                        context.loop().after(controller.views.leases.stop()).thenRun(controller::stop));
    }

    @Override
    public CompletableFuture<?> signOff() {
        return context.loop().submit(controller::signOff).handle((_, failure) -> {
            if (failure != null) {
                LoggerFactory.getLogger(AdaptiveCluster.class)
                        .warn(
                                "could not sign off, so the others will expel this router: {}",
                                Futures.cause(failure).getMessage());
            }
            return true;
        });
    }

    @Override
    public void close() {
        listener.close();
    }

    /**
     * Names a node that this router has not reached for longer than the leader needs to mark it down, so that the others
     * must be reaching it. While the map is frozen that cannot be told.
     */
    private @Nullable String whyCutOff() {
        long limitMillis = Math.max(
                        settings.tuning().get().downAfterMillis(),
                        settings.links().timeoutMillis())
                + CUT_OFF_MARGIN_MILLIS;
        return map().filter(_ -> controller.problem() == null).stream()
                .flatMap(map -> map.members().stream())
                .filter(member -> member.state() == Member.State.ACTIVE
                        && !member.restarting()
                        && context.watches().silentMillis(member) > limitMillis)
                .map(member -> "this router cannot reach node " + member.name() + ", which the map still counts on: "
                        + context.contacts().node(member.address()).lastFailure())
                .findFirst()
                .orElse(null);
    }

    @Override
    public boolean isCutOff() {
        MapStore.Snapshot snapshot = controller.snapshot();
        return snapshot == null
                || !snapshot.permit().holdsAt(context.loop().clock.nowMillis())
                || whyCutOff() != null;
    }
}
