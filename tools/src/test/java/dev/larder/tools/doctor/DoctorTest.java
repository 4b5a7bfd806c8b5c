package dev.larder.tools.doctor;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;

class DoctorTest {
    @TempDir
    Path root;

    private final Map<String, String> ethtool = new HashMap<>();

    private void write(String path, String text) throws IOException {
        Files.createDirectories(root.resolve(path).getParent());
        Files.writeString(root.resolve(path), text + "\n");
    }

    private Host host() {
        return new Host(root, "self", arguments -> ethtool.getOrDefault(arguments.getFirst(), ""));
    }

    private Map<String, Finding> examine(String transport) {
        return new Doctor(host(), new Doctor.Needs(10_000, 1024, 4, 2L << 30, transport))
                .examine().stream().collect(Collectors.toMap(Finding::check, finding -> finding));
    }

    private void writeHost(boolean tuned) throws IOException {
        write("sys/devices/system/cpu/online", "0-3");
        write("sys/devices/system/cpu/cpu0/cpufreq/scaling_governor", tuned ? "performance" : "powersave");
        write(
                "sys/kernel/mm/transparent_hugepage/enabled",
                tuned ? "always [madvise] never" : "always madvise [never]");
        write("proc/self/limits", "Max open files            1024   " + (tuned ? 524288 : 4096) + "   files");
        write("proc/self/cgroup", "0::/system.slice/larder.service");
        write("sys/fs/cgroup/system.slice/memory.max", tuned ? "max" : "" + (1 << 30));
        write("sys/fs/cgroup/system.slice/larder.service/cpu.max", tuned ? "max 100000" : "150000 100000");
        write("proc/meminfo", "MemTotal:  16777216 kB\nSwapTotal:  1048576 kB");
        write("proc/sys/vm/swappiness", tuned ? "1" : "60");
        write("proc/sys/net/core/somaxconn", tuned ? "4096" : "128");
        write("proc/sys/kernel/io_uring_disabled", tuned ? "0" : "2");
        write("sys/class/net/eth1/device/vendor", "0x8086");
        write(
                "proc/interrupts",
                " 40: 9 0 PCI-MSI eth1-TxRx-0\n 41: 9 0 PCI-MSI eth1-TxRx-1\n 42: 9 0 PCI-MSI eth10-TxRx-0");
        write("proc/irq/40/smp_affinity_list", tuned ? "0" : "0-3");
        write("proc/irq/41/smp_affinity_list", tuned ? "1" : "0-3");
        write("sys/class/net/eth1/queues/rx-0/rps_cpus", "0");
        write("sys/class/net/eth1/queues/rx-1/rps_cpus", "0");
        ethtool.put(
                "-l",
                "Pre-set maximums:\nCombined:\t" + (tuned ? 2 : 8) + "\nCurrent hardware settings:\nCombined:\t2");
        ethtool.put("-c", "Adaptive RX: off  TX: off\nrx-usecs: " + (tuned ? 20 : 400));
    }

    @Test
    void aTunedHostNeedsNoChange() throws IOException {
        writeHost(true);
        assertThat(examine("io_uring").values())
                .hasSize(11)
                .allMatch(finding -> finding.verdict() == Finding.Verdict.OK);
    }

    @Test
    void eachFaultComesWithTheCommandThatMendsIt() throws IOException {
        writeHost(false);
        assertThat(examine("epoll").values().stream().flatMap(finding -> finding.commands().stream()))
                .containsExactlyInAnyOrder(
                        "sysctl -w kernel.io_uring_disabled=0",
                        "ulimit -n 10256",
                        "sysctl -w net.core.somaxconn=1024",
                        "echo madvise > /sys/kernel/mm/transparent_hugepage/enabled",
                        "systemctl set-property larder.service MemoryMax=2048M",
                        "sysctl -w vm.swappiness=1",
                        "systemctl set-property larder.service CPUQuota=",
                        "cpupower frequency-set --governor performance",
                        "ethtool -L eth1 combined 4",
                        "systemctl disable --now irqbalance",
                        "echo 0 > /proc/irq/40/smp_affinity_list",
                        "echo 1 > /proc/irq/41/smp_affinity_list",
                        "ethtool -C eth1 rx-usecs 50");
    }

    @Test
    void aCardWithFewQueuesOnManyProcessorsIsToldToSteer() throws IOException {
        writeHost(true);
        write("sys/devices/system/cpu/online", "0-35");
        assertThat(examine("io_uring").get("eth1 queues").commands())
                .containsExactly("for q in /sys/class/net/eth1/queues/rx-*; do echo f,ffffffff > $q/rps_cpus; done");
    }

    @Test
    @EnabledOnOs(OS.LINUX)
    void aRealSysctlIsReadWhole() {
        assertThat(Host.local("self").number("proc/sys/kernel/pid_max").orElseThrow())
                .isGreaterThan(300);
    }

    @Test
    void whatCannotBeReadIsUnknownAndNotAFault() {
        Map<String, Finding> findings = examine("io_uring");
        assertThat(findings.values()).noneMatch(finding -> finding.verdict() == Finding.Verdict.CHANGE);
        assertThat(findings.get("open files").verdict()).isEqualTo(Finding.Verdict.UNKNOWN);
    }

    @Test
    void theLowestMemoryLimitOfTheGroupAndItsParentsCountsUnderEitherCgroupVersion() throws IOException {
        assertThat(host().memoryLimitBytes()).isEqualTo(Long.MAX_VALUE);
        write("proc/self/cgroup", "0::/a/b");
        write("sys/fs/cgroup/a/b/memory.max", "max");
        write("sys/fs/cgroup/a/memory.max", "500");
        write("sys/fs/cgroup/memory.max", "900");
        assertThat(host().memoryLimitBytes()).isEqualTo(500);
        write("proc/self/cgroup", "3:cpu,cpuacct:/a\n2:memory:/a");
        write("sys/fs/cgroup/memory/a/memory.limit_in_bytes", "700");
        assertThat(host().memoryLimitBytes()).isEqualTo(700);
    }
}
