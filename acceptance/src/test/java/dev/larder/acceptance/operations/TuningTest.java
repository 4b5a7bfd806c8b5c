package dev.larder.acceptance.operations;

import static org.assertj.core.api.Assertions.assertThat;

import dev.larder.acceptance.fixture.Ports;
import dev.larder.acceptance.fixture.Program;
import dev.larder.acceptance.fixture.ServerProcess;
import dev.larder.acceptance.fixture.Text;
import dev.larder.acceptance.fixture.Wire;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;

class TuningTest {
    private static final String LARDER =
            Path.of(System.getProperty("larder.root"), "larder").toString();

    private static String allowedCpus(Path task) throws IOException {
        return Files.readAllLines(task.resolve("status")).stream()
                .filter(line -> line.startsWith("Cpus_allowed_list:"))
                .map(line -> line.replaceFirst(".*\\s", ""))
                .findFirst()
                .orElseThrow();
    }

    @Test
    @EnabledOnOs(OS.LINUX)
    void pinKeepsEachServingThreadOnItsProcessorAndDoctorReadsTheRunningNode() throws IOException {
        String cpu = allowedCpus(Path.of("/proc/self")).replaceFirst(".*[-,]", "");
        try (ServerProcess node = ServerProcess.node("-t", "2", "-c", "777", "--pin", cpu, "--transport", "epoll");
                Wire wire = node.connect()) {
            String pid = Long.toString(Text.stat(wire, "pid"));
            var pinned = new ArrayList<String>();
            // Other threads may end while they are being listed, which ps copes with.
            for (String thread : Program.run(List.of("ps", "-L", "-o", "tid=,comm=", "-p", pid))
                    .lines()
                    .toList()) {
                if (thread.matches(" *\\d+ node-\\d+-\\d+")) {
                    pinned.add(allowedCpus(
                            Path.of("/proc", pid, "task", thread.strip().split(" ", 2)[0])));
                }
            }
            assertThat(pinned).containsExactly(cpu, cpu);

            assertThat(Program.run(List.of(LARDER, "doctor", "--target", node.address(), "--json")))
                    .contains("\"found\" : \"epoll\"", "\"verdict\" : \"change\"", "for 777 connections");
        }
    }

    @Test
    void aProcessorThatIsNotThereIsRefusedByName() {
        try (var node = new Program(Program.larder("server", Ports.free(), "--pin", "9999"))) {
            assertThat(node.awaitExit()).isEqualTo(1);
            assertThat(node.output()).isEqualTo("larder: --pin: this process may not run on processor 9999\n");
        }
    }
}
