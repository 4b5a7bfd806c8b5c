package dev.larder.router.control.context;

import dev.larder.placement.Scaling;
import dev.larder.router.map.Member;
import dev.larder.routing.NodeAddress;
import java.util.OptionalDouble;
import org.jspecify.annotations.Nullable;

/**
 * The settings of an adaptive router that can change while it runs.
 *
 * @param alpha empty to have it chosen from the load
 * @param restartWaitMillis how long a node that has announced a warm restart may be silent
 * @param scaling null if the pool does not scale by itself
 * @param discovery a name whose addresses are the pool's nodes, or null
 */
public record Tuning(
        boolean paperPolicy,
        OptionalDouble alpha,
        double beta,
        long intervalMillis,
        long downAfterMillis,
        int moveKeysPerSecond,
        long moveBytesPerSecond,
        int backups,
        long restartWaitMillis,
        Scaling.@Nullable Settings scaling,
        @Nullable NodeAddress discovery) {
    /** How long the node may be silent before it is down. */
    public long silenceAllowed(Member member) {
        return member.restarting() ? Math.max(downAfterMillis, restartWaitMillis) : downAfterMillis;
    }
}
