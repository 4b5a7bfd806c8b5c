package dev.larder.tools.load;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;

/** Reads processor time from Linux's {@code /proc}. */
public final class CpuMeter {
    /** USER_HZ, which is the same on x86-64 and arm64 whatever the kernel's own tick. */
    private static final double TICKS_PER_SECOND = 100;

    private final List<Long> serverPids;
    private final CpuUse start;

    CpuMeter(List<Long> serverPids) {
        this.serverPids = serverPids;
        start = now();
    }

    CpuUse sinceStart() {
        return now().minus(start);
    }

    private CpuUse now() {
        var each = serverPids.stream()
                .flatMap(pid -> process(read("/proc/" + pid + "/stat")).stream())
                .toList();
        return new CpuUse(
                process(read("/proc/self/stat")),
                each.size() == serverPids.size() ? each.stream().reduce((a, b) -> a.add(b, 1)) : Optional.empty(),
                cores(read("/proc/stat")));
    }

    static Optional<CpuUse.Split> process(String stat) {
        // The command's name may hold spaces and brackets, so fields are counted from its end.
        String[] fields = stat.substring(stat.lastIndexOf(')') + 1).strip().split(" ", -1);
        return fields.length < 13
                ? Optional.empty()
                : Optional.of(new CpuUse.Split(seconds(fields, 11), seconds(fields, 12)));
    }

    static List<CpuUse.Core> cores(String stat) {
        return stat.lines()
                .filter(line -> line.matches("cpu\\d+( \\d+){8,}"))
                .map(line -> line.split(" ", -1))
                .map(f -> new CpuUse.Core(
                        f[0], seconds(f, 1, 2), seconds(f, 3, 6), seconds(f, 7), seconds(f, 8), seconds(f, 4, 5)))
                .toList();
    }

    private static double seconds(String[] fields, int... columns) {
        return Arrays.stream(columns)
                        .mapToLong(column -> Long.parseLong(fields[column]))
                        .sum()
                / TICKS_PER_SECOND;
    }

    /** Empty where the system has no such file. */
    public static String read(String file) {
        try {
            return Files.readString(Path.of(file), ISO_8859_1);
        } catch (IOException _) {
            return "";
        }
    }
}
