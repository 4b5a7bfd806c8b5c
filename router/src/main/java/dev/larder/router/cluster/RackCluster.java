package dev.larder.router.cluster;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.larder.net.runtime.Futures;
import dev.larder.net.runtime.Loop;
import dev.larder.placement.NoteKeys;
import dev.larder.routing.NodeAddress;
import dev.larder.routing.pool.NodesBackend;
import dev.larder.routing.racks.Racks;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiConsumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A pool for each rack, and perhaps one for the directory. Each balances, heals and resizes on its own. */
public final class RackCluster implements Cluster {
    private final Racks shared;
    private final Map<String, PoolCluster> racks;
    private final @Nullable PoolCluster directory;
    private final List<PoolCluster> pools;

    /** {@code racks} is in the order of the layout's. */
    public RackCluster(Racks shared, Map<String, PoolCluster> racks, @Nullable PoolCluster directory) {
        this.shared = shared;
        this.racks = racks;
        this.directory = directory;
        pools = Stream.concat(racks.values().stream(), Stream.ofNullable(directory))
                .toList();
    }

    @Override
    public NodesBackend newBackend(Loop loop) {
        return shared.newBackend(
                loop,
                racks.values().stream().map(pool -> pool.newBackend(loop)).toList(),
                directory == null ? null : directory.newBackend(loop));
    }

    @Override
    public CompletableFuture<?> start(Loop loop) {
        return Futures.each(pools, pool -> pool.start(loop).thenRun(() -> {}));
    }

    @Override
    public Routers joinRouters(Routers.Own own) {
        return pools.getFirst().joinRouters(own);
    }

    @Override
    public int copies() {
        return shared.replicas();
    }

    /** The sum of the pools', so it grows with any of them. */
    @Override
    public long epoch() {
        return pools.stream().mapToLong(Cluster::epoch).sum();
    }

    @Override
    public List<NodeStatus> nodes() {
        return pools.stream().flatMap(pool -> pool.nodes().stream()).toList();
    }

    @Override
    public List<RingStatus> rings() {
        var rings = new ArrayList<RingStatus>();
        BiConsumer<String, Cluster> add = (name, pool) ->
                pool.rings().forEach(ring -> rings.add(new RingStatus(name, ring.nodes(), ring.ring(), ring.target())));
        racks.forEach((name, pool) -> add.accept("rack " + name, pool));
        if (directory != null) {
            add.accept("directory", directory);
        }
        return rings;
    }

    @Override
    public boolean serves() {
        return shared.problem() == null
                && pools.stream().noneMatch(PoolCluster::isCutOff)
                && racks.values().stream().anyMatch(Cluster::serves);
    }

    @Override
    public double alpha() {
        return pools.getFirst().alpha();
    }

    @Override
    public boolean isAdaptive() {
        return pools.getFirst().isAdaptive();
    }

    @Override
    public boolean leads() {
        return pools.stream().anyMatch(Cluster::leads);
    }

    @Override
    public @Nullable String problem() {
        String problem = shared.problem();
        for (Cluster pool : pools) {
            problem = problem != null ? problem : pool.problem();
        }
        return problem;
    }

    @Override
    public CompletableFuture<Optional<MoveStatus>> move() {
        return Futures.each(pools, Cluster::move)
                .thenApply(moves -> moves.stream()
                        .flatMap(Optional::stream)
                        .reduce((a, b) -> new MoveStatus(
                                Math.max(a.share(), b.share()),
                                a.phase(),
                                a.keys() + b.keys(),
                                a.bytes() + b.bytes())));
    }

    @Override
    public Map<String, Long> counts() {
        return shared.counts.events();
    }

    @Override
    public Map<String, Long> stats() {
        return shared.counts.stats();
    }

    @Override
    public CompletableFuture<List<HotKeyStatus>> hotKeys() {
        return Futures.each(racks.values(), Cluster::hotKeys)
                .thenApply(all -> all.stream()
                        .flatMap(List::stream)
                        .filter(hot -> !NoteKeys.isNote(
                                hot.rate().key().getBytes(ISO_8859_1),
                                hot.rate().key().length()))
                        .sorted(Comparator.comparingDouble(hot -> -hot.rate().reads()))
                        .toList());
    }

    @Override
    public CompletableFuture<List<Decision>> decisions() {
        return Futures.each(pools, Cluster::decisions)
                .thenApply(all -> all.stream()
                        .flatMap(List::stream)
                        .sorted(Comparator.comparing(Decision::time))
                        .toList());
    }

    @Override
    public CompletableFuture<Optional<String>> add(NodeAddress node) {
        Cluster pool = node.rack().isEmpty() ? directory : racks.get(node.rack());
        if (pool == null) {
            throw new Refusal(
                    409,
                    "cannot add " + node.name() + ": give it one of the racks " + String.join(", ", racks.keySet())
                            + ", as host:port@rack; a new rack needs a restart of all routers");
        }
        try {
            NodeAddress.checkPool(
                    Stream.concat(nodes().stream().map(known -> known.node().address()), Stream.of(node))
                            .toList());
        } catch (IllegalArgumentException e) {
            throw new Refusal(409, "cannot add " + node.name() + ": " + e.getMessage());
        }
        return pool.add(node);
    }

    @Override
    public CompletableFuture<Optional<String>> drain(String name) {
        return poolOf(name).drain(name);
    }

    @Override
    public CompletableFuture<Void> cancel(String name) {
        return poolOf(name).cancel(name);
    }

    private PoolCluster poolOf(String name) {
        return pools.stream()
                .filter(pool -> pool.nodes().stream()
                        .anyMatch(known -> known.node().address().name().equals(name)))
                .findFirst()
                .orElseThrow(() -> new Refusal(404, "no node is named " + name));
    }

    @Override
    public CompletableFuture<?> stop() {
        return Futures.each(pools, pool -> pool.stop().thenRun(() -> {}));
    }

    @Override
    public CompletableFuture<?> signOff() {
        return Futures.each(pools, pool -> pool.signOff().thenRun(() -> {}));
    }

    @Override
    public void close() {
        pools.forEach(Cluster::close);
    }
}
