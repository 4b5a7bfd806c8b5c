package dev.larder.tools.lab;

import static java.util.Objects.requireNonNullElse;

import dev.larder.tools.doctor.CpuList;
import dev.larder.tools.load.BenchFailure;
import dev.larder.tools.load.CpuMeter;
import java.io.BufferedReader;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The host that a comparison runs on. */
public final class Machine {
    private static final int COMMAND_SECONDS = 20;
    private static final String LOAD_AVERAGE = "load average before";
    private static final String CORES = "cores";

    private Machine() {}

    /** Empty where the system does not tell. */
    public static List<Integer> allowedCpus() {
        return CpuList.parse(field("/proc/self/status", "Cpus_allowed_list"));
    }

    public static boolean canPin() {
        return find("taskset").isPresent() && !allowedCpus().isEmpty();
    }

    /** Keeps every thread of this process on these processors. */
    public static void confine(List<Integer> cpus) {
        output(
                "taskset",
                "-a",
                "-p",
                "-c",
                list(cpus),
                Long.toString(ProcessHandle.current().pid()));
        if (!Set.copyOf(allowedCpus()).equals(Set.copyOf(cpus))) {
            throw new BenchFailure("taskset cannot keep the generator on cores " + list(cpus) + "; pass --no-pin");
        }
    }

    static String list(List<Integer> cpus) {
        return cpus.stream().map(String::valueOf).collect(Collectors.joining(","));
    }

    static long fileLimit() {
        Matcher limit = Pattern.compile("Max open files\\s+(\\d+)").matcher(CpuMeter.read("/proc/self/limits"));
        return limit.find() ? Long.parseLong(limit.group(1)) : Integer.MAX_VALUE;
    }

    static long availableMebibytes() {
        String kibibytes = field("/proc/meminfo", "MemAvailable").replace(" kB", "");
        return kibibytes.isEmpty() ? Long.MAX_VALUE : Long.parseLong(kibibytes) >> 10;
    }

    static Optional<String> find(String program) {
        return Arrays.stream(requireNonNullElse(System.getenv("PATH"), "").split(File.pathSeparator, -1))
                .filter(folder -> !folder.isEmpty())
                .map(folder -> Path.of(folder, program))
                .filter(Files::isExecutable)
                .map(Path::toString)
                .findFirst();
    }

    public static Map<String, String> description(List<Contender> contenders, String launcher) {
        var facts = new LinkedHashMap<String, String>();
        facts.put("date", Instant.ofEpochSecond(Instant.now().getEpochSecond()).toString());
        facts.put("processor", field("/proc/cpuinfo", "model name"));
        facts.put(CORES, Integer.toString(Runtime.getRuntime().availableProcessors()));
        facts.put("memory", field("/proc/meminfo", "MemTotal"));
        facts.put(
                "system",
                Stream.of("os.name", "os.version", "os.arch")
                        .map(System::getProperty)
                        .collect(Collectors.joining(" ")));
        facts.put(LOAD_AVERAGE, CpuMeter.read("/proc/loadavg").replaceFirst("(?s) .*", ""));
        facts.put("java", Runtime.version().toString());
        for (Contender contender : contenders) {
            facts.put(
                    contender.label(),
                    output(contender.program(launcher), "--version").replaceFirst(" sha=.*", ""));
        }
        facts.values().removeIf(String::isEmpty);
        return facts;
    }

    /** A warning if the machine of this {@link #description} had other work for all of its cores. */
    public static Optional<String> whyTooBusy(Map<String, String> facts) {
        String load = facts.getOrDefault(LOAD_AVERAGE, "0");
        String cores = facts.getOrDefault(CORES, "1");
        return Double.parseDouble(load) < Double.parseDouble(cores)
                ? Optional.empty()
                : Optional.of(
                        "the load average was %s on %s cores before the run, so other work may decide the ranking; repeat it on an idle machine"
                                .formatted(load, cores));
    }

    /** The first line that a short command prints. */
    static String output(String... command) {
        try {
            Process process =
                    new ProcessBuilder(command).redirectErrorStream(true).start();
            if (process.onExit()
                    .completeOnTimeout(process, COMMAND_SECONDS, TimeUnit.SECONDS)
                    .join()
                    .isAlive()) {
                process.destroyForcibly();
                throw new BenchFailure(command[0] + " did not end in " + COMMAND_SECONDS + " s");
            }
            try (BufferedReader lines = process.inputReader()) {
                return requireNonNullElse(lines.readLine(), "");
            }
        } catch (IOException e) {
            throw new BenchFailure("cannot run " + command[0] + ": " + e.getMessage(), e);
        }
    }

    private static String field(String file, String name) {
        return CpuMeter.read(file)
                .lines()
                .filter(line -> line.startsWith(name))
                .map(line -> line.substring(line.indexOf(':') + 1).strip())
                .findFirst()
                .orElse("");
    }
}
