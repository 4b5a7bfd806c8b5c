package dev.larder.cli.serve;

import dev.larder.cli.options.HelpGroup;
import dev.larder.cli.options.Quantities;
import dev.larder.cli.options.Topic;
import dev.larder.cli.options.UsageException;
import dev.larder.net.server.FrontSettings;
import dev.larder.node.Node;
import dev.larder.node.NodeSettings;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
        name = "server",
        description = {
            "Runs one node, in place of memcached.",
            "",
            "Examples:",
            "  larder server -l 10.0.0.5 -m 4096",
            "  larder server --config /etc/memcached.conf",
            ""
        })
public final class ServerCommand extends ServingCommand {
    @Option(
            names = {"-m", "--memory-limit"},
            paramLabel = "MIB",
            converter = Quantities.Mebibytes.class,
            description = "Memory for items and their index, in MiB (default: 64).")
    long memoryBytes = 64L << 20;

    @HelpGroup(Topic.CLIENTS)
    @Option(
            names = "--max-stream-size",
            paramLabel = "SIZE",
            converter = Quantities.Bytes.class,
            description = "Largest streamed value (default: half of -m).")
    long maxStreamBytes;

    @HelpGroup(Topic.CLIENTS)
    @Option(
            names = {"-M", "--disable-evictions"},
            description = "Refuse writes when memory is full, instead of evicting.")
    boolean noEvictions;

    @HelpGroup(Topic.PROCESS)
    @Option(
            names = {"-L", "--enable-largepages"},
            description = "Take all of -m at start. Huge pages are asked for in any case.")
    boolean preallocate;

    @HelpGroup(Topic.PROCESS)
    @Option(
            names = {"-k", "--lock-memory"},
            description = "Keep the items out of swap.")
    boolean lockMemory;

    @HelpGroup(Topic.FAILURES)
    @Option(
            names = {"-e", "--memory-file"},
            paramLabel = "FILE",
            description = "Keep the items in this file from a clean stop to the next start.")
    @Nullable
    Path restartFile;

    @HelpGroup(Topic.FAILURES)
    @Option(
            names = "--stop-timeout",
            paramLabel = "TIME",
            description = "How long to serve on after SIGTERM, until the cluster has taken over (default: 25s).")
    Duration stopTimeout = Duration.ofSeconds(25);

    @Option(
            names = {"-f", "--slab-growth-factor"},
            hidden = true)
    @Nullable
    String growthFactor;

    @Option(
            names = {"-n", "--slab-min-size"},
            hidden = true)
    @Nullable
    String minChunk;

    @Option(
            names = {"-W", "--disable-watch"},
            hidden = true)
    boolean noWatch;

    @Option(
            names = {"-N", "--napi-ids"},
            hidden = true)
    @Nullable
    String napiIds;

    @Override
    Supplier<Service> prepare(Lifetime lifetime) {

        if (napiIds != null) {
            throw new UsageException("-N: Larder does not have thread selection by NAPI id");
        }
        List<String> needless = Stream.of(growthFactor == null ? "" : "-f", minChunk == null ? "" : "-n")
                .filter(flag -> !flag.isEmpty())
                .toList();
        FrontSettings settings = front.settings(lifetime, needless);
        MemoryLimit.check(1, memoryBytes, settings);
        if (maxStreamBytes > memoryBytes - memoryBytes / 8) {
            throw new UsageException("--max-stream-size can be 7/8 of -m at most; the rest is kept for small items");
        }
        if (lockMemory) {
            Posix.raiseLimit(Posix.RLIMIT_MEMLOCK);
        }
        return () -> {
            var kept =
                    new NodeSettings(memoryBytes, maxStreamBytes, !noEvictions, preallocate, lockMemory, restartFile);
            Node node = lifetime.own(new Node(kept, settings));
            lifetime.own(() -> node.takeLeave(stopTimeout));
            return Service.of(node);
        };
    }
}
