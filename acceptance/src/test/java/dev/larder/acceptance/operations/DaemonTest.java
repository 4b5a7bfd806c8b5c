package dev.larder.acceptance.operations;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.larder.acceptance.fixture.DebianPackage;
import dev.larder.acceptance.fixture.Poll;
import dev.larder.acceptance.fixture.Ports;
import dev.larder.acceptance.fixture.Program;
import dev.larder.acceptance.fixture.Text;
import dev.larder.acceptance.fixture.Wire;
import java.io.IOException;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class DaemonTest {
    private static final Path DEBIAN_DEFAULTS = Path.of("/usr/share/memcached/memcached.conf.default");

    private final int port = Ports.free();
    private final List<ProcessHandle> daemons = new ArrayList<>();
    private Path pidFile;

    @BeforeEach
    void chooseAPidFileThatAnyUserCanWrite(@TempDir Path directory) throws IOException {
        Files.setPosixFilePermissions(directory, PosixFilePermissions.fromString("rwxrwxrwx"));
        pidFile = directory.resolve("larder.pid");
    }

    @AfterEach
    void killDaemons() {
        daemons.forEach(ProcessHandle::destroyForcibly);
    }

    @ParameterizedTest
    @ValueSource(strings = {"server", "router"})
    void theParentExitsOnceTheDaemonServesAndThePidFileGoesWithIt(String verb) throws IOException {
        try (Service node = Service.memcached()) {
            String[] nodes = verb.equals("router") ? new String[] {"--nodes", node.address()} : new String[0];
            ProcessHandle daemon = start(verb, Service.with(nodes, "-d", "-P", pidFile.toString()));
            try (Wire wire = new Wire(port)) {
                assertThat(Text.set(wire, "k", "v")).isEqualTo("STORED");
                assertThat(Text.stat(wire, "pid")).isEqualTo(daemon.pid());
            }

            assertThat(daemon.destroy()).isTrue();

            Poll.until("the pid file and the port are gone", () -> !Files.exists(pidFile) && !Ports.accepts(port));
        }
    }

    @Test
    void aDaemonThatCannotStartFailsItsParentWithTheReason() throws IOException {
        try (ServerSocket taken = Ports.listen()) {
            assertThat(Service.refusal(Program.larder("server", taken.getLocalPort(), "-d", "-P", pidFile.toString())))
                    .contains("" + taken.getLocalPort());
            assertThat(pidFile).doesNotExist();
        }
    }

    @Test
    void rootBecomesTheGivenUserInEveryThread() {
        assumeTrue(System.getProperty("user.name").equals("root"), "only root can change user");
        try (Service node = Service.node("-u", "nobody");
                Wire wire = node.connect()) {
            assertThat(Text.set(wire, "k", "v")).isEqualTo("STORED");

            String ids =
                    Program.run(List.of("ps", "-L", "-o", "ruser=,euser=,rgroup=", "-p", "" + Text.stat(wire, "pid")));
            assertThat(ids.lines()).isNotEmpty().allMatch(line -> line.matches("nobody +nobody +no\\w+"));
        }
    }

    @Test
    void debiansDefaultOptionsStartIt() throws IOException {
        DebianPackage.MEMCACHED.require();
        String[] options = Files.readAllLines(DEBIAN_DEFAULTS).stream()
                .filter(line -> line.startsWith("-") && !line.matches("-[lpP] .*"))
                .flatMap(line -> Stream.of(line.split(" ", 2)))
                .toArray(String[]::new);
        assertThat(options).contains("-d", "-m", "-u");

        start("server", Service.with(options, "-P", pidFile.toString()));

        try (Wire wire = new Wire(port)) {
            assertThat(Text.set(wire, "k", "v")).isEqualTo("STORED");
            assertThat(Text.stat(wire, "limit_maxbytes")).isEqualTo(64 << 20);
        }
    }

    private ProcessHandle start(String verb, String... flags) throws IOException {
        Program.run(Program.larder(verb, port, flags));
        ProcessHandle daemon = ProcessHandle.of(
                        Long.parseLong(Files.readString(pidFile).strip()))
                .orElseThrow();
        daemons.add(daemon);
        return daemon;
    }
}
