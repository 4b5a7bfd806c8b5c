package dev.larder.tools.doctor;

import com.fasterxml.jackson.databind.ObjectMapper;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.OptionalLong;

/** The checks of a host and of one process on it. */
public record Doctor(Host host, Needs needs) {
    /**
     * What the cache is to run with.
     *
     * @param residentBytes its memory limit and its overhead together
     * @param transport the one in use
     */
    public record Needs(int connections, int backlog, int threads, long residentBytes, String transport) {}

    private static final int OWN_FILES = 256;

    public List<Finding> examine() {
        var findings = new ArrayList<>(List.of(
                transport(), openFiles(), backlog(), hugePages(), memory(), swap(), processorQuota(), governor()));
        CardChecks.of(host).forEach(card -> findings.addAll(card.run()));
        return findings;
    }

    private Finding transport() {
        boolean disabled = host.number("proc/sys/kernel/io_uring_disabled").orElse(0) != 0;
        return Finding.unless(
                needs.transport().equals("io_uring"),
                "transport",
                needs.transport(),
                "io_uring takes fewer system calls. It needs Linux 5.19, and a seccomp profile that allows it, which a container's usual one does not.",
                disabled ? new String[] {"sysctl -w kernel.io_uring_disabled=0"} : new String[0]);
    }

    /** The JVM raises the soft limit to the hard one. */
    private Finding openFiles() {
        String limit = Host.find("^Max open files\\s+\\S+\\s+(\\S+)", host.read("proc/" + host.process() + "/limits"));
        long wanted = (long) needs.connections() + OWN_FILES;
        if (limit.isEmpty()) {
            return Finding.unknown("open files", "the process's limits cannot be read");
        }
        return Finding.unless(
                Host.parse(limit).orElse(Long.MAX_VALUE) >= wanted,
                "open files",
                limit + ", for " + needs.connections() + " connections",
                "Connections past the limit are not accepted. In a systemd unit, set LimitNOFILE=" + wanted + ".",
                "ulimit -n " + wanted);
    }

    private Finding backlog() {
        OptionalLong most = host.number("proc/sys/net/core/somaxconn");
        return most.isEmpty()
                ? Finding.unknown("listen backlog", "net.core.somaxconn cannot be read")
                : Finding.unless(
                        most.getAsLong() >= needs.backlog(),
                        "listen backlog",
                        "up to " + most.getAsLong(),
                        "The kernel cuts -b down to this, and clients that reconnect all at once then wait a second.",
                        "sysctl -w net.core.somaxconn=" + needs.backlog());
    }

    private Finding hugePages() {
        String file = "sys/kernel/mm/transparent_hugepage/enabled";
        String mode = Host.find("\\[(\\w+)]", host.read(file));
        return mode.isEmpty()
                ? Finding.unknown("huge pages", "this kernel has no transparent ones")
                : Finding.unless(
                        mode.equals("madvise"),
                        "huge pages",
                        mode,
                        mode.equals("never")
                                ? "A node asks for them for its items; without them most lookups also miss the TLB."
                                : "A node asks for them where they help. Given everywhere, they add to the JVM's resident memory.",
                        "echo madvise > /" + file);
    }

    private Finding memory() {
        long total = Host.parse(Host.find("^MemTotal:\\s*(\\d+)", host.read("proc/meminfo")))
                        .orElse(0)
                << 10;
        long limit = host.memoryLimitBytes();
        if (total == 0) {
            return Finding.unknown("memory", "the host's memory cannot be read");
        }
        long neededMib = needs.residentBytes() >> 20;
        return Finding.unless(
                needs.residentBytes() <= Math.min(total, limit),
                "memory",
                (limit < total ? "the cgroup allows " : "the host has ") + (Math.min(total, limit) >> 20)
                        + " MiB, and the cache may take " + neededMib,
                "Lower -m, or give it more.",
                limit < total && needs.residentBytes() <= total
                        ? new String[] {"systemctl set-property " + unit() + " MemoryMax=" + neededMib + "M"}
                        : new String[0]);
    }

    private String unit() {
        String unit = Host.find("/([^/\\s]+\\.(?:service|scope))$", host.read("proc/" + host.process() + "/cgroup"));
        return unit.isEmpty() ? "UNIT" : unit;
    }

    private Finding swap() {
        boolean none = Host.parse(Host.find("^SwapTotal:\\s*(\\d+)", host.read("proc/meminfo")))
                        .orElse(0)
                == 0;
        long swappiness = host.number("proc/sys/vm/swappiness").orElse(0);
        return Finding.unless(
                none || swappiness <= 10,
                "swap",
                none ? "none" : "on, with swappiness " + swappiness,
                "An item in swap stalls every client of its thread. Run nodes with -k, or swap less.",
                "sysctl -w vm.swappiness=1");
    }

    private Finding processorQuota() {
        double least = Double.POSITIVE_INFINITY;
        for (String file : host.cgroupFiles("cpu", "cpu.max", "cpu.cfs_quota_us")) {
            List<String> words = List.of((host.read(file) + " "
                            + host.read(Path.of(file)
                                    .resolveSibling("cpu.cfs_period_us")
                                    .toString()))
                    .split(" ", -1));
            OptionalLong quota = Host.parse(words.get(0));
            if (quota.isPresent()) {
                least = Math.min(
                        least,
                        (double) quota.getAsLong() / Host.parse(words.get(1)).orElse(100_000));
            }
        }
        return Finding.unless(
                least > needs.threads(),
                "processor quota",
                Double.isInfinite(least)
                        ? "none"
                        : String.format(Locale.ROOT, "%.2f processors, for %d threads", least, needs.threads()),
                "A process that uses its quota up is stopped for the rest of the period, often 100 ms. Lift it, or lower -t.",
                "systemctl set-property " + unit() + " CPUQuota=");
    }

    private Finding governor() {
        String governor = host.read("sys/devices/system/cpu/cpu0/cpufreq/scaling_governor");
        return governor.isEmpty()
                ? Finding.unknown("processor speed", "it is not this system's to set")
                : Finding.unless(
                        governor.equals("performance"),
                        "processor speed",
                        "governed by " + governor,
                        "The first requests after a lull meet a slowed processor.",
                        "cpupower frequency-set --governor performance");
    }

    public static String text(List<Finding> findings) {
        var text = new StringBuilder();
        for (Finding finding : findings) {
            text.append("%-8s%s: %s\n".formatted(finding.verdict(), finding.check(), finding.found()));
            if (!finding.advice().isEmpty()) {
                text.append("        ").append(finding.advice()).append('\n');
            }
            finding.commands()
                    .forEach(
                            command -> text.append("          ").append(command).append('\n'));
        }
        long changes = findings.stream()
                .filter(finding -> finding.verdict() == Finding.Verdict.CHANGE)
                .count();
        return text
                + (changes == 0
                        ? "Nothing needs changing.\n"
                        : changes + " to change. Nothing has been changed; the commands need root.\n");
    }

    public static String json(List<Finding> findings) {
        return new ObjectMapper().valueToTree(Map.of("findings", findings)).toPrettyString() + "\n";
    }
}
