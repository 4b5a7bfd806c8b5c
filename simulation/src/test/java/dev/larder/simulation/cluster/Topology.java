package dev.larder.simulation.cluster;

import dev.larder.routing.racks.request.Layout;
import dev.larder.simulation.world.World;
import dev.larder.store.Store;
import java.util.List;

/**
 * The cluster that a seed has picked.
 *
 * @param racks 0 unless the scheme has a pool for each rack
 * @param drifts whether the clocks run at different rates
 */
public record Topology(
        Layout.Scheme scheme,
        Authority authority,
        boolean memcached,
        int nodes,
        int racks,
        int replicas,
        int routers,
        int threads,
        long timeoutMillis,
        long downAfterMillis,
        int backups,
        long memoryBytes,
        long jitterMicros,
        boolean hotKey,
        boolean drifts) {
    /** Where the map is. */
    public enum Authority {
        ETCD,
        ONE_ROUTER,
        FIXED_PARTITION
    }

    public static Topology pick(World world) {
        Layout.Scheme scheme = world.pick(List.of(Layout.Scheme.values()));
        double dice = world.random.nextDouble();
        Authority authority = dice < 0.1
                ? Authority.ONE_ROUTER
                : dice < (scheme.usesRacks() ? 0.4 : 0.2) ? Authority.FIXED_PARTITION : Authority.ETCD;
        int racks = scheme.usesRacks() ? world.pick(List.of(2, 3, 3)) : 0;
        boolean memcached = world.chance(0.3);
        boolean mayBackUp = racks == 0 && !memcached && authority != Authority.FIXED_PARTITION;
        return new Topology(
                scheme,
                authority,
                memcached,
                racks == 0 ? world.random.nextInt(2, 6) : racks + world.pick(List.of(0, 0, 1, 2)),
                racks,
                Math.min(racks, world.pick(List.of(2, 2, 3))),
                authority == Authority.ONE_ROUTER ? 1 : world.random.nextInt(2, 4),
                world.pick(List.of(1, 1, 2)),
                world.pick(List.of(500L, 1000L, 2000L, 2000L)),
                world.pick(List.of(1000L, 3000L, 3000L)),
                mayBackUp ? world.pick(List.of(0, 1, 1, 1, 2)) : 0,
                mayBackUp && world.chance(0.1) ? Store.MIN_BYTES : 8 << 20,
                world.pick(List.of(150L, 150L, 2000L, 6000L)),
                world.chance(0.25),
                world.chance(0.3));
    }

    /** Whether the load fills the nodes, so that they evict. */
    public boolean evicts() {
        return memoryBytes == Store.MIN_BYTES;
    }

    public boolean isAdaptive() {
        return authority != Authority.FIXED_PARTITION;
    }

    /** Two clocks differ by less than the 1% that Larder allows for. */
    double drift(World world) {
        return drifts ? world.random.nextDouble(-0.004, 0.004) : 0;
    }
}
