package dev.larder.router.control;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.Objects.requireNonNull;

import dev.larder.net.Clock;
import dev.larder.net.FrontSettings;
import dev.larder.net.Loop;
import dev.larder.placement.KeyHasher;
import dev.larder.placement.Move;
import dev.larder.placement.Ring;
import dev.larder.router.PoolCluster;
import dev.larder.router.map.ClusterMap;
import dev.larder.router.map.MapStore;
import dev.larder.router.map.Member;
import dev.larder.routing.AdaptiveBackend;
import dev.larder.routing.NodeAddress;
import dev.larder.routing.RemoteNode;
import dev.larder.routing.SinglePool;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletionException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/** A pool that balances, heals and scales itself. This class wires its parts together and speaks for them. */
public final class AdaptiveCluster implements PoolCluster {
    private static final long MAX_START_MILLIS = 6000;
    private static final int HOT_KEYS_SHOWN = 20;

    private final AdaptiveSettings settings;
    private final int loops;
    private final PeerListener listener;
    private final LoadLog load;
    private final Parts parts;
    private final Controller controller;
    private final AtomicLong latestFlush = new AtomicLong();
    private final AtomicBoolean flushPending = new AtomicBoolean();

    public AdaptiveCluster(AdaptiveSettings settings, FrontSettings clients) {
        this.settings = settings;
        loops = clients.threads();
        Clock clock = clients.clock();
        // Nobody can reach the listener, nor is any node watched, before this constructor has ended.
        var reports = new AtomicReference<PeerReports>();
        var duty = new AtomicReference<NodeWatch.Duty>();
        listener = new PeerListener(
                settings, clients, group -> requireNonNull(reports.get()).answer(group));
        var contacts = new Contacts(listener.backend.messenger(), settings.links(), listener.tls);
        var sweeps = new Sweeps(contacts, listener.backend.mover().handover(), settings.tuning());
        var journal = new Journal(clock);
        var problems = new Problems();
        load = new LoadLog(settings.tuning(), clock);
        reports.set(new PeerReports(contacts, load, journal, problems, sweeps::progress));
        var watches =
                new Watches(contacts, clock, watch -> requireNonNull(duty.get()).perform(watch));
        parts = new Parts(
                clock,
                settings.tuning(),
                contacts,
                watches,
                new Fence(contacts, clock),
                sweeps,
                requireNonNull(reports.get()),
                journal,
                problems);
        controller = new Controller(settings, parts, listener.self);
        duty.set(controller::visit);
        controller.views.add(listener.backend.mover());
    }

    @Override
    public SinglePool newBackend(Loop loop) {
        AdaptiveBackend backend =
                AdaptiveBackend.forClients(loop, settings.links(), load.newSampler(loops), this::noteFlush);
        controller.views.add(backend);
        return backend;
    }

    /** Keys that move before a delayed flush, and nodes that join before it, must not escape it. */
    private void noteFlush(long atUnixMillis) {
        if (atUnixMillis != 0
                || map().filter(map -> map.flushAtUnixMillis() > parts.clock().unixMillis())
                        .isPresent()) {
            latestFlush.set(atUnixMillis);
            recordFlush();
        }
    }

    /** One edit at a time, however many flushes clients send. */
    private void recordFlush() {
        if (flushPending.compareAndSet(false, true)) {
            long atUnixMillis = latestFlush.get();
            controller
                    .edit(map -> new Change(map.withFlushAt(atUnixMillis), ""))
                    .whenComplete((_, _) -> {
                        flushPending.set(false);
                        if (latestFlush.get() != atUnixMillis) {
                            recordFlush();
                        }
                    });
        }
    }

    @Override
    public void start() {
        controller.start();
        long end = parts.clock().nowMillis() + MAX_START_MILLIS;
        while (!controller.hasStarted() && parts.clock().nowMillis() < end) {
            LockSupport.parkNanos(2_000_000);
        }
    }

    private Optional<ClusterMap> map() {
        return Optional.ofNullable(controller.standing()).map(MapStore.Standing::map);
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
        Set<RemoteNode> silent = parts.watches().all().stream()
                .filter(watch -> watch.silentMillis() > settings.tuning().get().downAfterMillis() + 500)
                .map(watch -> watch.node)
                .collect(Collectors.toSet());
        return IntStream.range(0, shares.length)
                .mapToObj(i -> {
                    RemoteNode node = parts.contacts().node(map.members().get(i).address());
                    return new NodeStatus(
                            node,
                            silent.contains(node)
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
        MapStore.Standing standing = controller.standing();
        return standing != null
                && standing.permit().holdsAt(parts.clock().nowMillis())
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
        MapStore.Standing standing = controller.standing();
        return standing != null && standing.leads() && controller.problem() == null;
    }

    @Override
    public @Nullable String problem() {
        return Stream.of(
                        controller.problem(),
                        parts.problems().summary(),
                        parts.reports().leadersProblem())
                .filter(Objects::nonNull)
                .findFirst()
                .orElse(null);
    }

    @Override
    public @Nullable MoveStatus move() {
        MapStore.Standing standing = controller.standing();
        ClusterMap.Migration migration = map().map(ClusterMap::migration).orElse(null);
        if (standing == null || migration == null) {
            return null;
        }
        PeerReports.Progress progress = parts.reports().progress(standing);
        return new MoveStatus(
                migration.moves().stream().mapToDouble(Move::share).sum(),
                migration.phase().name().toLowerCase(Locale.ROOT),
                progress.keys(),
                progress.bytes());
    }

    @Override
    public List<HotKeyStatus> hotKeys() {
        MapStore.Standing standing = controller.standing();
        ClusterMap map = standing == null ? null : standing.map();
        if (standing == null || map == null) {
            return List.of();
        }
        KeyHasher hasher = KeyHasher.standard();
        return parts.reports().load(standing).busiest().stream()
                .limit(HOT_KEYS_SHOWN)
                .map(rate -> {
                    int owner = map.ring()
                            .owner(hasher.position(
                                    rate.key().getBytes(ISO_8859_1), rate.key().length()));
                    boolean copied = map.hotKeys().stream()
                            .anyMatch(
                                    key -> key.key().equals(rate.key()) && key.stage() == ClusterMap.HotKey.Stage.READ);
                    return new HotKeyStatus(rate, map.members().get(owner).name(), copied);
                })
                .toList();
    }

    @Override
    public List<Journal.Decision> decisions() {
        MapStore.Standing standing = controller.standing();
        return standing == null ? List.of() : parts.reports().decisions(standing);
    }

    @Override
    public @Nullable String add(NodeAddress node) {
        edit(map -> OperatorEdits.add(map, node));
        return new Warnings(parts.contacts()).ofAdding(node).join().orElse(null);
    }

    @Override
    public @Nullable String drain(String name) {
        edit(map -> OperatorEdits.drain(map, name));
        return new Warnings(parts.contacts())
                .ofDraining(map().orElseThrow(), name)
                .join()
                .orElse(null);
    }

    @Override
    public void cancel(String name) {
        edit(map -> OperatorEdits.cancel(map, name));
    }

    private void edit(Function<ClusterMap, @Nullable Change> edit) {
        try {
            controller.edit(edit).join();
        } catch (CompletionException e) {
            throw switch (e.getCause()) {
                case Refusal refusal -> refusal;
                case UncheckedIOException failure ->
                    new Refusal(
                            503,
                            String.valueOf(requireNonNull(failure.getCause()).getMessage()));
                case null, default -> e;
            };
        }
    }

    @Override
    public void stop() {
        controller.stop();
    }

    @Override
    public void close() {
        controller.releaseNodes();
        listener.close();
        try {
            settings.store().close();
        } catch (IOException e) {
            LoggerFactory.getLogger(AdaptiveCluster.class)
                    .warn("could not sign off, so the others will expel this router: {}", e.getMessage());
        }
    }
}
