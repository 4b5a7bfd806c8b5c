package dev.larder.router.control.context;

import dev.larder.placement.Scaling;
import dev.larder.routing.NodeAddress;
import java.util.OptionalDouble;
import org.jspecify.annotations.Nullable;

/**
 * The settings of an adaptive router that can change while it runs.
 *
 * @param alpha empty to have it chosen from the load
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
        Scaling.@Nullable Settings scaling,
        @Nullable NodeAddress discovery) {}
