package dev.larder.cli.bench;

import static java.util.Objects.requireNonNullElse;

import dev.larder.cli.options.Quantities;
import dev.larder.cli.options.UsageException;
import dev.larder.net.StartupException;
import dev.larder.routing.NodeAddress;
import dev.larder.tools.load.Generator;
import dev.larder.tools.load.Load;
import dev.larder.tools.load.Protocol;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The running servers that a benchmark loads. */
final class BenchTargetFlags {
    @Option(
            names = "--target",
            split = ",",
            paramLabel = "HOST:PORT",
            description = "Servers to load (default: 127.0.0.1:11211, or port 6379 for resp).")
    List<NodeAddress> targets = new ArrayList<>();

    @Option(
            names = {"--server", "-s"},
            paramLabel = "HOST",
            description = "One server's host, instead.")
    @Nullable
    String host;

    @Option(
            names = {"--port", "-p"},
            paramLabel = "PORT",
            description = "Its port.")
    @Nullable
    Integer port;

    @Option(
            names = "--server-pid",
            split = ",",
            paramLabel = "PID",
            description = "Local processes whose CPU time to report as the servers'.")
    List<Long> pids = new ArrayList<>();

    Generator connect(Load load, Consumer<String> progress) {
        for (long pid : pids) {
            if (ProcessHandle.of(pid).isEmpty()) {
                throw new StartupException("--server-pid: there is no process " + pid);
            }
        }
        return new Generator(load, addresses(load.protocol()), pids, progress);
    }

    private List<InetSocketAddress> addresses(Protocol protocol) {
        if (targets.isEmpty()) {
            int chosen = requireNonNullElse(port, protocol.isResp() ? 6379 : 11211);
            return List.of(resolved(
                    requireNonNullElse(host, "127.0.0.1"), (int) Quantities.within("--port", chosen, 1, 65_535)));
        }
        if (host != null || port != null) {
            throw new UsageException("give either --target, or --server and --port");
        }
        return targets.stream()
                .map(target -> resolved(target.host(), target.port()))
                .toList();
    }

    private static InetSocketAddress resolved(String host, int port) {
        var address = new InetSocketAddress(host, port);
        if (address.isUnresolved()) {
            throw new StartupException("the host \"" + host + "\" is not known");
        }
        return address;
    }
}
