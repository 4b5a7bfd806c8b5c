package dev.larder.cli.serve;

import dev.larder.net.StartupException;
import dev.larder.net.server.FrontSettings;
import dev.larder.tools.doctor.Host;

/** Refuses at start what the kernel would kill later: a cache that cannot fit in its control group. */
public final class MemoryLimit {
    /** The JVM's own memory, with its code, threads and network buffers. */
    private static final long RUNTIME_BYTES = 128L << 20;

    /** Buffers that have been let go and await a collection. */
    private static final long GARBAGE_BYTES = 40L << 20;

    /** A thread's socket buffers, and the input arrays that it keeps for large values. */
    private static final long THREAD_BYTES = 8L << 20;

    private MemoryLimit() {}

    static void check(int nodes, long memoryBytes, FrontSettings settings) {
        check(nodes, memoryBytes, settings, Host.local("self").memoryLimitBytes());
    }

    public static long overheadBytes(long memoryBytes, FrontSettings settings) {
        return RUNTIME_BYTES
                + GARBAGE_BYTES
                + settings.threads() * THREAD_BYTES
                + settings.bufferBudgetBytes()
                + memoryBytes / 256;
    }

    static void check(int nodes, long memoryBytes, FrontSettings settings, long limitBytes) {
        long overhead = overheadBytes(memoryBytes, settings);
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
}
