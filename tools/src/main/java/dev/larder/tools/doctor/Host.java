package dev.larder.tools.doctor;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalLong;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * What can be read of a host.
 *
 * @param root where {@code proc} and {@code sys} are
 * @param process a folder under {@code proc}: a process id, or {@code self}
 * @param ethtool gives that program's output for some arguments, or nothing if it is missing or fails
 */
public record Host(Path root, String process, Function<List<String>, String> ethtool) {
    public static Host local(String process) {
        return new Host(Path.of("/"), process, Host::runEthtool);
    }

    private static String runEthtool(List<String> arguments) {
        for (String program : List.of("ethtool", "/usr/sbin/ethtool")) {
            try {
                Process run = new ProcessBuilder(Stream.concat(Stream.of(program), arguments.stream())
                                .toList())
                        .redirectError(ProcessBuilder.Redirect.DISCARD)
                        .start();
                return new String(run.getInputStream().readAllBytes(), UTF_8);
            } catch (IOException notThere) {
                // The next place may have it.
            }
        }
        return "";
    }

    /** Empty if the file cannot be read. */
    String read(String path) {
        // A sysctl gives its value to the first read alone, and Files.readString begins with a read of one byte.
        try (InputStream in = new BufferedInputStream(Files.newInputStream(root.resolve(path)))) {
            return new String(in.readAllBytes(), ISO_8859_1).strip();
        } catch (IOException absent) {
            return "";
        }
    }

    OptionalLong number(String path) {
        return parse(read(path));
    }

    static OptionalLong parse(String text) {
        return text.matches("\\d{1,18}") ? OptionalLong.of(Long.parseLong(text)) : OptionalLong.empty();
    }

    boolean has(String path) {
        return Files.exists(root.resolve(path));
    }

    List<String> list(String path) {
        try (Stream<Path> entries = Files.list(root.resolve(path))) {
            return entries.map(entry -> entry.getFileName().toString()).sorted().toList();
        } catch (IOException absent) {
            return List.of();
        }
    }

    /** The first group of the pattern's first match, in which {@code ^} is the start of a line; or empty. */
    static String find(String pattern, String text) {
        Matcher match = Pattern.compile(pattern, Pattern.MULTILINE).matcher(text);
        return match.find() ? match.group(1) : "";
    }

    List<Integer> cpus() {
        return CpuList.parse(read("sys/devices/system/cpu/online"));
    }

    /** A controller's file in the process's control group and in each of its parents, under cgroup v1 or v2. */
    List<String> cgroupFiles(String controller, String v2Name, String v1Name) {
        var files = new ArrayList<String>();
        read("proc/" + process + "/cgroup")
                .lines()
                .map(line -> line.split(":", 3))
                .forEach(fields -> {
                    boolean unified = fields.length == 3 && fields[1].isEmpty();
                    if (unified
                            || (fields.length == 3
                                    && List.of(fields[1].split(",", -1)).contains(controller))) {
                        Path top = Path.of("sys/fs/cgroup", unified ? "" : controller);
                        Path group = Path.of(top + fields[2]).normalize();
                        for (; group != null && group.startsWith(top); group = group.getParent()) {
                            files.add(group.resolve(unified ? v2Name : v1Name).toString());
                        }
                    }
                });
        return files;
    }

    /** The lowest memory limit of the process's control groups; {@code Long.MAX_VALUE} if there is none. */
    public long memoryLimitBytes() {
        long lowest = Long.MAX_VALUE;
        for (String file : cgroupFiles("memory", "memory.max", "memory.limit_in_bytes")) {
            lowest = Math.min(lowest, number(file).orElse(Long.MAX_VALUE));
        }
        return lowest;
    }
}
