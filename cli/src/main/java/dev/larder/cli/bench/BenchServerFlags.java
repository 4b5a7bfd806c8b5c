package dev.larder.cli.bench;

import dev.larder.cli.options.HelpGroup;
import dev.larder.cli.options.Quantities;
import dev.larder.cli.options.Topic;
import dev.larder.cli.options.UsageException;
import dev.larder.tools.doctor.CpuList;
import dev.larder.tools.lab.Contender;
import dev.larder.tools.lab.Machine;
import dev.larder.tools.lab.Setup;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The servers that {@code bench compare} starts, and who runs on which core. */
@HelpGroup(Topic.SERVERS)
final class BenchServerFlags {
    @Option(
            names = "--servers",
            split = ",",
            paramLabel = "NAME",
            description = "Any of larder, memcached and redis (default: all).")
    List<Contender> contenders = List.of(Contender.values());

    @Option(
            names = {"-m", "--server-memory"},
            paramLabel = "MB",
            converter = Quantities.Mebibytes.class,
            description = "Each server's memory (default: 1024).")
    long memoryBytes = 1L << 30;

    @Option(
            names = "--server-threads",
            paramLabel = "N",
            description = "Threads of Larder and memcached (default: one for each of their cores).")
    @Nullable
    Integer threads;

    @Option(
            names = "--instances",
            paramLabel = "N",
            description = "Processes of each server, which share its memory (default: 1).")
    int instances = 1;

    @Option(
            names = "--server-cpus",
            paramLabel = "CPUS",
            description = "The servers' cores, as in 0,2-3 (default: the first half).")
    @Nullable
    String serverCpus;

    @Option(
            names = "--generator-cpus",
            paramLabel = "CPUS",
            description = "The generator's cores (default: the others).")
    @Nullable
    String generatorCpus;

    @Option(names = "--no-pin", description = "Let servers and generator run on any core.")
    boolean noPin;

    Setup setup() {
        List<Integer> cpus = serverCores();
        int cores = cpus.isEmpty() ? Runtime.getRuntime().availableProcessors() / 2 : cpus.size();
        return new Setup(
                Quantities.within("-m", memoryBytes >> 20, 1, 1 << 24),
                (int) Quantities.within("--server-threads", threads == null ? Math.max(1, cores) : threads, 1, 256),
                (int) Quantities.within("--instances", instances, 1, 64),
                0,
                cpus,
                false);
    }

    /** Empty for anywhere. */
    List<Integer> generatorCores() {
        if (generatorCpus != null) {
            return cores("--generator-cpus", generatorCpus);
        }
        List<Integer> taken = serverCores();
        return taken.isEmpty()
                ? List.of()
                : Machine.allowedCpus().stream()
                        .filter(cpu -> !taken.contains(cpu))
                        .toList();
    }

    private List<Integer> serverCores() {
        if (serverCpus != null) {
            return cores("--server-cpus", serverCpus);
        }
        List<Integer> allowed = Machine.allowedCpus();
        if (generatorCpus != null) {
            List<Integer> taken = cores("--generator-cpus", generatorCpus);
            List<Integer> others =
                    allowed.stream().filter(cpu -> !taken.contains(cpu)).toList();
            return others.isEmpty() ? allowed : others;
        }
        return noPin || !Machine.canPin() ? List.of() : allowed.subList(0, allowed.size() / 2);
    }

    private List<Integer> cores(String flag, String text) {
        if (noPin || !Machine.canPin()) {
            throw new UsageException(flag + (noPin ? " cannot go with --no-pin" : " needs Linux and taskset"));
        }
        List<Integer> cpus = CpuList.parse(text);
        if (cpus.isEmpty() || !Machine.allowedCpus().containsAll(cpus)) {
            throw new UsageException(flag + " must list cores among " + Machine.allowedCpus() + ", not " + text);
        }
        return cpus;
    }
}
