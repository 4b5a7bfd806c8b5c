package dev.larder.cli.options;

import static dev.larder.cli.options.UsageException.require;

import dev.larder.placement.Scaling;
import java.time.Duration;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** When to add and drain nodes, for the router and the simulator. */
@HelpGroup(Topic.AUTOSCALING)
public final class ScalingFlags {
    @Option(names = "--autoscale", description = "Add and drain nodes as the load asks.")
    public boolean autoscale;

    @Option(
            names = "--min-nodes",
            paramLabel = "N",
            description = "The fewest nodes that autoscaling leaves (default: ${DEFAULT-VALUE}).")
    int minNodes = 2;

    @Option(names = "--max-nodes", paramLabel = "N", description = "The most that it runs (default: ${DEFAULT-VALUE}).")
    int maxNodes = 8;

    @Option(
            names = "--scale-up-above",
            paramLabel = "N",
            description = "Requests per second on the mean node above which to add one (default: 50000).")
    double upAbove = 50_000;

    @Option(
            names = "--scale-down-below",
            paramLabel = "N",
            description = "The same, below which to drain one (default: a third of that).")
    @Nullable
    Double downBelow;

    @Option(
            names = "--scale-after",
            paramLabel = "TIME",
            description = "How long the load must stay there (default: 30s).")
    Duration sustain = Duration.ofSeconds(30);

    @Option(
            names = "--scale-cooldown",
            paramLabel = "TIME",
            description = "The least time between two changes (default: 2m).")
    Duration coolDown = Duration.ofMinutes(2);

    @Option(
            names = "--target-hit-rate",
            paramLabel = "R",
            description = "Also add and drain nodes by the miss curve, to reach this hit rate, such as 0.95.")
    @Nullable
    public Double targetHitRate;

    /** Null without {@code --autoscale}. */
    public Scaling.@Nullable Settings settings() {
        require(targetHitRate == null || autoscale, "--target-hit-rate needs --autoscale");
        require(
                targetHitRate == null || (targetHitRate > 0 && targetHitRate < 1),
                "--target-hit-rate must be between 0 and 1, such as 0.95 for 95%");
        if (!autoscale) {
            return null;
        }
        double lower = downBelow == null ? upAbove / 3 : downBelow;
        require(lower >= 0 && lower < upAbove, "--scale-down-below must be from 0 to less than --scale-up-above");
        Quantities.within("--max-nodes", maxNodes, Quantities.within("--min-nodes", minNodes, 1, 4096), 4096);
        return new Scaling.Settings(
                minNodes,
                maxNodes,
                upAbove,
                lower,
                sustain.toMillis(),
                coolDown.toMillis(),
                targetHitRate == null ? 0 : targetHitRate);
    }
}
