package dev.larder.cli;

import dev.larder.net.StartupException;
import dev.larder.placement.Scaling;
import dev.larder.router.Tuning;
import dev.larder.routing.NodeAddress;
import java.time.Duration;
import java.util.OptionalDouble;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The flags of the adaptive partition that a reload can change. */
final class AdaptiveFlags {
    enum PolicyKind {
        DEFAULT,
        PAPER
    }

    @Option(names = "--policy", paramLabel = "NAME", description = "default, or paper for Hwang and Wood's own.")
    PolicyKind policy = PolicyKind.DEFAULT;

    @Option(names = "--interval", paramLabel = "TIME", description = "Time between rounds of balancing (default: 60s).")
    Duration interval = Duration.ofSeconds(60);

    @Option(
            names = "--alpha",
            paramLabel = "A",
            description = "Weight of the miss rate against usage in a node's cost: 0 to 1, or auto (default: 0.5).")
    String alpha = "0.5";

    @Option(
            names = "--beta",
            paramLabel = "B",
            description = "For --policy paper: the most of an arc that a round moves (default: 0.01).")
    double beta = 0.01;

    @Option(
            names = "--down-after",
            paramLabel = "TIME",
            description = "How long a node may be silent before its arcs go to others (default: 3s).")
    Duration downAfter = Duration.ofSeconds(3);

    @Option(
            names = "--move-keys",
            paramLabel = "N",
            description = "Keys moved per second at most (default: ${DEFAULT-VALUE}).")
    int moveKeys = 50_000;

    @Option(
            names = "--move-bytes",
            paramLabel = "SIZE",
            converter = Quantities.Bytes.class,
            description = "Bytes moved per second at most (default: 64m).")
    long moveBytes = 64 << 20;

    @Option(
            names = "--discover",
            paramLabel = "NAME:PORT",
            description = "Add and drain nodes as this DNS name's addresses come and go.")
    @Nullable
    NodeAddress discover;

    @Option(names = "--autoscale", description = "Add and drain nodes as the load asks.")
    boolean autoscale;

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

    Tuning tuning() {
        if (!(beta > 0 && beta <= 1)) {
            throw new StartupException("--beta must be above 0 and at most 1");
        }
        return new Tuning(
                policy == PolicyKind.PAPER,
                alpha(),
                beta,
                Quantities.within("--interval, in ms,", interval.toMillis(), 100, 86_400_000),
                Quantities.within("--down-after, in ms,", downAfter.toMillis(), 1000, 86_400_000),
                (int) Quantities.within("--move-keys", moveKeys, 1, Integer.MAX_VALUE),
                Quantities.within("--move-bytes", moveBytes, 1 << 10, 1L << 40),
                autoscale ? scaling() : null,
                discover);
    }

    private OptionalDouble alpha() {
        if (alpha.equalsIgnoreCase("auto")) {
            if (policy == PolicyKind.PAPER) {
                throw new StartupException("--alpha auto needs --policy default; the paper's policy takes a number");
            }
            return OptionalDouble.empty();
        }
        if (!alpha.matches("0|0?\\.\\d+|1(\\.0*)?")) {
            throw new StartupException("--alpha must be from 0 to 1, or auto, not \"" + alpha + '"');
        }
        return OptionalDouble.of(Double.parseDouble(alpha));
    }

    private Scaling.Settings scaling() {
        double lower = downBelow == null ? upAbove / 3 : downBelow;
        if (!(lower >= 0 && lower < upAbove)) {
            throw new StartupException("--scale-down-below must be from 0 to less than --scale-up-above");
        }
        Quantities.within("--max-nodes", maxNodes, Quantities.within("--min-nodes", minNodes, 1, 4096), 4096);
        return new Scaling.Settings(minNodes, maxNodes, upAbove, lower, sustain.toMillis(), coolDown.toMillis());
    }
}
