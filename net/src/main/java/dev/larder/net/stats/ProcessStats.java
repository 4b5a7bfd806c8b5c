package dev.larder.net.stats;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Locale;

/** What the operating system tells of this process. */
public final class ProcessStats {
    private static final double CLOCK_TICKS_PER_SECOND = 100;

    private ProcessStats() {}

    /** Adds the figures under memcached's names. */
    public static void addTo(StatList stats) {
        stats.put("pid", ProcessHandle.current().pid());
        double user;
        double system = 0;
        try {
            String stat = Files.readString(Path.of("/proc/self/stat"));
            String[] fields = stat.substring(stat.lastIndexOf(')') + 2).split(" ", -1);
            user = Long.parseLong(fields[11]) / CLOCK_TICKS_PER_SECOND;
            system = Long.parseLong(fields[12]) / CLOCK_TICKS_PER_SECOND;
        } catch (IOException notLinux) {
            user = ProcessHandle.current()
                            .info()
                            .totalCpuDuration()
                            .orElse(Duration.ZERO)
                            .toMillis()
                    / 1000.0;
        }
        stats.put("rusage_user", String.format(Locale.ROOT, "%.6f", user))
                .put("rusage_system", String.format(Locale.ROOT, "%.6f", system));
    }
}
