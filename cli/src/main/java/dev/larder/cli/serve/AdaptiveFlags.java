package dev.larder.cli.serve;

import dev.larder.cli.options.BalancingFlags;
import dev.larder.cli.options.HelpGroup;
import dev.larder.cli.options.Quantities;
import dev.larder.cli.options.ScalingFlags;
import dev.larder.cli.options.Topic;
import dev.larder.cli.options.UsageException;
import dev.larder.placement.Backups;
import dev.larder.router.control.context.Tuning;
import dev.larder.routing.NodeAddress;
import java.time.Duration;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The flags of the adaptive partition that a reload can change. */
@HelpGroup(Topic.FAILURES)
public final class AdaptiveFlags {
    enum PolicyKind {
        DEFAULT,
        PAPER
    }

    @HelpGroup(Topic.BALANCING)
    @Option(names = "--policy", paramLabel = "NAME", description = "default, or paper for Hwang and Wood's own.")
    PolicyKind policy = PolicyKind.DEFAULT;

    @Mixin
    final BalancingFlags balancing = new BalancingFlags();

    @Option(
            names = "--down-after",
            paramLabel = "TIME",
            description = "How long a node may be silent before its arcs go to others (default: 3s).")
    Duration downAfter = Duration.ofSeconds(3);

    @HelpGroup(Topic.MAIN)
    @Option(
            names = "--backups",
            paramLabel = "N",
            description = "Further Larder nodes that hold each key, and take over if its node fails (default: 0).")
    int backups;

    @Option(
            names = "--restart-wait",
            paramLabel = "TIME",
            description = "How long a node that has announced a warm restart is awaited (default: 30s).")
    Duration restartWait = Duration.ofSeconds(30);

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

    @HelpGroup(Topic.AUTOSCALING)
    @Option(
            names = "--discover",
            paramLabel = "NAME:PORT",
            description = "Add and drain nodes as this DNS name's addresses come and go.")
    @Nullable
    NodeAddress discover;

    @Mixin
    final ScalingFlags scaling = new ScalingFlags();

    Tuning tuning() {
        UsageException.require(
                policy != PolicyKind.PAPER || balancing.alpha().isPresent(),
                "--alpha auto needs --policy default; the paper's policy takes a number");
        return new Tuning(
                policy == PolicyKind.PAPER,
                balancing.alpha(),
                balancing.beta(),
                balancing.intervalMillis(),
                Quantities.within("--down-after, in ms,", downAfter.toMillis(), 1000, 86_400_000),
                (int) Quantities.within("--move-keys", moveKeys, 1, Integer.MAX_VALUE),
                Quantities.within("--move-bytes", moveBytes, 1 << 10, 1L << 40),
                (int) Quantities.within("--backups", backups, 0, Backups.MAX_WANTED),
                Quantities.within("--restart-wait, in ms,", restartWait.toMillis(), 0, 86_400_000),
                scaling.settings(),
                discover);
    }
}
