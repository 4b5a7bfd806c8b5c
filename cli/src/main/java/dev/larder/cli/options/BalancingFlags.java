package dev.larder.cli.options;

import static dev.larder.cli.options.UsageException.require;

import java.time.Duration;
import java.util.OptionalDouble;
import picocli.CommandLine.Option;

/** The parameters of a round of balancing, for the router and the simulator. */
@HelpGroup(Topic.BALANCING)
public final class BalancingFlags {
    @Option(names = "--interval", paramLabel = "TIME", description = "Time between rounds of balancing (default: 60s).")
    public Duration interval = Duration.ofSeconds(60);

    @Option(
            names = "--alpha",
            paramLabel = "A",
            description = "Weight of the miss rate against usage in a node's cost: 0 to 1, or auto (default: 0.5).")
    public String alpha = "0.5";

    @Option(
            names = "--beta",
            paramLabel = "B",
            description = "For --policy paper: the most of an arc that a round moves (default: 0.01).")
    public double beta = 0.01;

    public long intervalMillis() {
        return Quantities.within("--interval, in ms,", interval.toMillis(), 100, 86_400_000);
    }

    /** Empty for auto. */
    public OptionalDouble alpha() {
        if (alpha.equalsIgnoreCase("auto")) {
            return OptionalDouble.empty();
        }
        require(alpha.matches("0|0?\\.\\d+|1(\\.0*)?"), "--alpha must be from 0 to 1, or auto, not \"" + alpha + '"');
        return OptionalDouble.of(Double.parseDouble(alpha));
    }

    public double beta() {
        require(beta > 0 && beta <= 1, "--beta must be above 0 and at most 1");
        return beta;
    }
}
