package dev.larder.cli;

import dev.larder.net.FrontSettings;
import dev.larder.net.StartupException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** Refuses at start what the kernel would kill later: a cache that cannot fit in its control group. */
final class MemoryLimit {
    /** The JVM's own memory, with its code, threads and network buffers. */
    private static final long RUNTIME_BYTES = 128L << 20;

    private static final Path CGROUPS = Path.of("/sys/fs/cgroup");

    private MemoryLimit() {}

    static void check(int nodes, long memoryBytes, FrontSettings settings) {
        check(nodes, memoryBytes, settings, read(Path.of("/proc/self/cgroup"), CGROUPS));
    }

    static void check(int nodes, long memoryBytes, FrontSettings settings, long limitBytes) {
        long overhead = RUNTIME_BYTES + settings.bufferBudgetBytes() + memoryBytes / 256;
        if (memoryBytes + overhead > limitBytes / nodes) {
            throw new StartupException(
                    "-m %d MiB and %d MiB for the runtime and buffers make %d MiB%s, but the cgroup allows %d MiB; lower -m or raise the limit"
                            .formatted(
                                    memoryBytes >> 20,
                                    overhead >> 20,
                                    (memoryBytes + overhead) >> 20,
                                    nodes == 1 ? "" : " for each of " + nodes + " nodes",
                                    limitBytes >> 20));
        }
    }

    /** The lowest limit on the process's group and its parents, under cgroup v1 or v2. */
    static long read(Path membership, Path cgroups) {
        long lowest = Long.MAX_VALUE;
        for (String line : lines(membership)) {
            String[] fields = line.split(":", 3);
            boolean unified = fields.length == 3 && fields[1].isEmpty();
            if (unified || (fields.length == 3 && fields[1].contains("memory"))) {
                Path root = unified ? cgroups : cgroups.resolve("memory");
                Path group = root.resolve(fields[2].substring(1)).normalize();
                for (; group != null && group.startsWith(root); group = group.getParent()) {
                    for (String limit : lines(group.resolve(unified ? "memory.max" : "memory.limit_in_bytes"))) {
                        lowest = limit.matches("\\d{1,18}") ? Math.min(lowest, Long.parseLong(limit)) : lowest;
                    }
                }
            }
        }
        return lowest;
    }

    private static List<String> lines(Path file) {
        try {
            return Files.readAllLines(file);
        } catch (IOException absent) {
            return List.of();
        }
    }
}
