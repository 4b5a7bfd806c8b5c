package dev.larder.cli.analyse;

import dev.larder.cli.options.Quantities;
import dev.larder.cli.serve.FrontFlags;
import dev.larder.cli.serve.MemoryLimit;
import dev.larder.client.LarderClient;
import dev.larder.client.LarderException;
import dev.larder.net.StartupException;
import dev.larder.net.runtime.Clock;
import dev.larder.net.runtime.Transport;
import dev.larder.net.server.FrontSettings;
import dev.larder.routing.NodeAddress;
import dev.larder.tools.doctor.Doctor;
import dev.larder.tools.doctor.Finding;
import dev.larder.tools.doctor.Host;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
        name = "doctor",
        description = {
            "Reads this host's tuning and says what to change. It changes nothing.",
            "",
            "Example:",
            "  larder doctor -m 4096 -c 10000",
            ""
        })
public final class DoctorCommand implements Callable<Integer> {
    @Option(
            names = "--target",
            paramLabel = "HOST:PORT",
            description = "A node or router on this host, to check in place of the flags below.")
    @Nullable
    NodeAddress target;

    @Option(
            names = {"-m", "--memory-limit"},
            paramLabel = "MIB",
            converter = Quantities.Mebibytes.class,
            description = "The node's memory (default: 64).")
    long memoryBytes = 64L << 20;

    @Option(
            names = {"-c", "--conn-limit"},
            paramLabel = "N",
            description = "Its most connections (default: ${DEFAULT-VALUE}).")
    int connections = FrontSettings.DEFAULT_MAX_CONNECTIONS;

    @Option(
            names = {"-t", "--threads"},
            paramLabel = "N",
            description = "Its threads (default: the processors, up to 4).")
    int threads = new FrontFlags().threads;

    @Option(names = "--json", description = "Print JSON.")
    boolean json;

    @Override
    public Integer call() {
        if (!Files.isDirectory(Path.of("/proc/self"))) {
            throw new StartupException("doctor reads Linux's /proc and /sys, which this system lacks");
        }
        List<Finding> findings =
                (target == null ? doctor("self", Transport.best().label()) : doctorOf(target)).examine();
        System.out.print(json ? Doctor.json(findings) : Doctor.text(findings));
        return 0;
    }

    private Doctor doctor(String process, String transport) {
        long residentBytes =
                memoryBytes + MemoryLimit.overheadBytes(memoryBytes, FrontSettings.defaults(threads, Clock.SYSTEM));
        return new Doctor(
                Host.local(process),
                new Doctor.Needs(connections, FrontSettings.DEFAULT_BACKLOG, threads, residentBytes, transport));
    }

    private Doctor doctorOf(NodeAddress server) {
        // A failure is reported below, in one line.
        System.setProperty("org.slf4j.simpleLogger.log.dev.larder", "error");
        Map<String, String> stats;
        try (LarderClient client = LarderClient.connect(server.address())) {
            stats = client.stats().values().iterator().next();
        } catch (LarderException e) {
            throw new StartupException("--target: " + e.getMessage(), e);
        }
        String pid = stats.getOrDefault("pid", "");
        if (!stats.containsKey("larder_version") || !pid.matches("\\d+") || !Files.exists(Path.of("/proc", pid))) {
            throw new StartupException("--target: " + server.address() + " is not a Larder on this host");
        }
        boolean isRouter = stats.containsKey("larder_nodes");
        memoryBytes = isRouter ? 0 : Long.parseLong(stats.getOrDefault("limit_maxbytes", "0"));
        connections = Integer.parseInt(stats.getOrDefault("max_connections", "0"));
        threads = Integer.parseInt(stats.getOrDefault("threads", "1"));
        return doctor(pid, stats.getOrDefault("libevent", ""));
    }
}
