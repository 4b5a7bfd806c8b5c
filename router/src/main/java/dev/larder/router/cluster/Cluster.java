package dev.larder.router.cluster;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.larder.net.runtime.Futures;
import dev.larder.net.runtime.Loop;
import dev.larder.placement.HotKeys;
import dev.larder.placement.Ring;
import dev.larder.routing.NodeAddress;
import dev.larder.routing.direct.DirectLoad;
import dev.larder.routing.direct.Grant;
import dev.larder.routing.pool.NodesBackend;
import dev.larder.routing.remote.RemoteNode;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** A router's pool, fixed or adaptive. It makes each event loop's backend, and answers the admin API. */
public interface Cluster extends AutoCloseable {
    record NodeStatus(RemoteNode node, String state, double share) {}

    /** {@code share} is the part of the ring that is changing owner. */
    record MoveStatus(double share, String phase, long keys, long bytes) {}

    /** {@code shortShare} is the part of the ring that has fewer backups than are wanted. */
    record BackupStatus(int wanted, double shortShare) {}

    record HotKeyStatus(HotKeys.Rate rate, String node, boolean copied) {}

    /** {@code target} is the ring once the move under way is done. Owners are indexes into the nodes' names. */
    record RingStatus(String pool, List<String> nodes, Ring ring, Ring target) {}

    /** A request that cannot be carried out, with the HTTP status that says why. */
    final class Refusal extends RuntimeException {
        private static final long serialVersionUID = 1;

        public final int status;

        public Refusal(int status, String message) {
            super(message);
            this.status = status;
        }
    }

    NodesBackend newBackend(Loop loop);

    /** Called once every backend is made. The future completes when a report on the nodes will be true, or after a while. */
    CompletableFuture<?> start(Loop loop);

    /** Called once, before {@link #start}. */
    default Routers joinRouters(Routers.Own own) {
        return Routers.alone(own);
    }

    /** Lets a direct client use the nodes, and counts the load that it reports. Null while this router cannot. Only for an adaptive pool of its own. */
    default @Nullable Grant lease(long knownCluster, long knownEpoch, DirectLoad load) {
        throw new Refusal(409, "direct clients need the adaptive partition, and no rack scheme");
    }

    /** On how many nodes each item is meant to be. */
    default int copies() {
        return 1 + backups().wanted();
    }

    long epoch();

    List<NodeStatus> nodes();

    List<RingStatus> rings();

    /** Whether commands reach nodes now. */
    boolean serves();

    /** The weight of the miss rate in a node's cost. */
    default double alpha() {
        return 0.5;
    }

    default boolean isAdaptive() {
        return false;
    }

    default boolean leads() {
        return false;
    }

    /** What the operator should know is wrong, or null. */
    default @Nullable String problem() {
        return null;
    }

    default CompletableFuture<Optional<MoveStatus>> move() {
        return completedFuture(Optional.empty());
    }

    default BackupStatus backups() {
        return new BackupStatus(0, 0);
    }

    /** What only this kind of cluster counts, by name. */
    default Map<String, Long> counts() {
        return Map.of();
    }

    /** Those of memcached's statistics for which the sum over the nodes would mislead. */
    default Map<String, Long> stats() {
        return Map.of();
    }

    default CompletableFuture<List<HotKeyStatus>> hotKeys() {
        throw fixed();
    }

    default CompletableFuture<List<Decision>> decisions() {
        return completedFuture(List.of());
    }

    /** May give a warning for the operator. */
    default CompletableFuture<Optional<String>> add(NodeAddress node) {
        throw fixed();
    }

    /** May give a warning for the operator. */
    default CompletableFuture<Optional<String>> drain(String name) {
        throw fixed();
    }

    /** Calls off the adding or draining of a node, or another move of its keys. */
    default CompletableFuture<Void> cancel(String name) {
        throw fixed();
    }

    private static Refusal fixed() {
        return new Refusal(409, "this router's partition is static; that needs --partition adaptive");
    }

    /** Called first, while clients are still served. */
    default CompletableFuture<?> stop() {
        return Futures.done();
    }

    /** Called once they no longer are, before {@link #close}. */
    default CompletableFuture<?> signOff() {
        return Futures.done();
    }

    @Override
    default void close() {}
}
