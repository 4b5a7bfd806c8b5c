package dev.larder.tools.doctor;

import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.OptionalLong;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** One network card's queues, their interrupts, and how long it holds packets back. */
record CardChecks(Host host, String name) {
    /** A longer wait for an interrupt shows in a tail of one millisecond. */
    private static final int MAX_COALESCING_MICROS = 100;

    static List<CardChecks> of(Host host) {
        return host.list("sys/class/net").stream()
                .filter(name -> host.has("sys/class/net/" + name + "/device"))
                .filter(name ->
                        !host.read("sys/class/net/" + name + "/operstate").equals("down"))
                .map(name -> new CardChecks(host, name))
                .toList();
    }

    List<Finding> run() {
        return List.of(queues(), interrupts(), coalescing());
    }

    private Finding queues() {
        String folder = "sys/class/net/" + name + "/queues/";
        List<String> queues = host.list(folder).stream()
                .filter(queue -> queue.startsWith("rx-"))
                .toList();
        String check = name + " queues";
        List<Integer> cpus = host.cpus();
        if (queues.isEmpty()) {
            return Finding.unknown(check, "the driver shows none");
        }
        String found = queues.size() + " to receive, for " + cpus.size() + " processors";
        String advice = "Each queue's packets are handled by one processor, which becomes the limit.";
        long most = Host.parse(Host.find("^Combined:\\s*(\\d+)", host.ethtool().apply(List.of("-l", name))))
                .orElse(0);
        if (Math.min(most, cpus.size()) > queues.size()) {
            return Finding.unless(
                    false, check, found, advice, "ethtool -L " + name + " combined " + Math.min(most, cpus.size()));
        }
        boolean steered = queues.stream()
                .allMatch(queue -> host.read(folder + queue + "/rps_cpus").matches(".*[1-9a-f].*"));
        return Finding.unless(
                steered || 2 * queues.size() >= cpus.size(),
                check,
                found + (steered ? ", with packet steering" : ""),
                advice + " Have the kernel spread them.",
                "for q in /" + folder + "rx-*; do echo " + mask(cpus) + " > $q/rps_cpus; done");
    }

    /** In hex, with a comma after each 32 bits. */
    private static String mask(List<Integer> cpus) {
        int[] words = new int[cpus.stream().mapToInt(cpu -> cpu / 32 + 1).max().orElse(1)];
        cpus.forEach(cpu -> words[words.length - 1 - cpu / 32] |= 1 << (cpu % 32));
        return Arrays.stream(words).mapToObj(Integer::toHexString).collect(Collectors.joining(","));
    }

    /** Drivers name their interrupts after the interface, the device, or the device's PCI address. */
    private List<String> interruptNumbers() {
        String device = "";
        try {
            device = host.root()
                    .resolve("sys/class/net/" + name + "/device")
                    .toRealPath()
                    .getFileName()
                    .toString();
        } catch (IOException gone) {
            // The interface's name is all there is to go by.
        }
        Pattern owner = Pattern.compile("(?<![\\w])(" + Pattern.quote(name)
                + (device.isEmpty() ? "" : "|" + Pattern.quote(device)) + ")(?![\\w])");
        return host.read("proc/interrupts")
                .lines()
                .filter(line -> owner.matcher(line).find() && !line.matches(".*(config|async|mgmnt|output|[-_]tx-).*"))
                .map(line -> Host.find("^\\s*(\\d+):", line))
                .filter(number -> !number.isEmpty())
                .toList();
    }

    private Finding interrupts() {
        String check = name + " interrupts";
        List<String> numbers = interruptNumbers();
        List<Integer> cpus = host.cpus();
        if (numbers.isEmpty() || cpus.isEmpty()) {
            return Finding.unknown(check, "none is listed under its name");
        }
        long used = numbers.stream()
                .map(number -> host.read("proc/irq/" + number
                        + (host.has("proc/irq/" + number + "/effective_affinity_list")
                                ? "/effective_affinity_list"
                                : "/smp_affinity_list")))
                .flatMap(list -> CpuList.parse(list).stream().limit(1))
                .distinct()
                .count();
        Stream<String> pins = IntStream.range(0, numbers.size())
                .mapToObj(i ->
                        "echo " + cpus.get(i % cpus.size()) + " > /proc/irq/" + numbers.get(i) + "/smp_affinity_list");
        return Finding.unless(
                used >= Math.min(numbers.size(), cpus.size()),
                check,
                numbers.size() + ", taken by " + used + " of " + cpus.size() + " processors",
                "Give each queue's interrupt a processor of its own, and keep irqbalance from undoing that.",
                Stream.concat(Stream.of("systemctl disable --now irqbalance"), pins)
                        .toArray(String[]::new));
    }

    private Finding coalescing() {
        String check = name + " coalescing";
        String settings = host.ethtool().apply(List.of("-c", name));
        OptionalLong micros = Host.parse(Host.find("^rx-usecs:\\s*(\\d+)", settings));
        if (micros.isEmpty()) {
            return Finding.unknown(check, "ethtool is missing, or the driver does not tell");
        }
        boolean adaptive = Host.find("^Adaptive RX:\\s*(\\w+)", settings).equals("on");
        return Finding.unless(
                adaptive || (micros.getAsLong() > 0 && micros.getAsLong() <= MAX_COALESCING_MICROS),
                check,
                adaptive ? "adaptive" : "packets wait up to " + micros.getAsLong() + " us",
                "With no wait each packet costs an interrupt; a long one is added to every request.",
                "ethtool -C " + name + " rx-usecs " + MAX_COALESCING_MICROS / 2);
    }
}
