package dev.larder.acceptance;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.larder.acceptance.fixture.Http;
import dev.larder.acceptance.fixture.Ports;
import dev.larder.acceptance.fixture.Program;
import dev.larder.acceptance.fixture.Text;
import dev.larder.acceptance.fixture.Wire;
import java.io.IOException;
import java.net.InetAddress;
import java.net.NetworkInterface;
import java.net.Socket;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Larder starts under the limits, variables and addresses that a host gives it. */
class HostSettingsTest {
    private static final String LARDER =
            Path.of(System.getProperty("larder.root"), "larder").toString();

    /** Smaller rings fit under the first limit, only some rings under the second, and none under the third. */
    @ParameterizedTest
    @EnabledOnOs(OS.LINUX)
    @CsvSource({"8192, 28", "1024, 28", "0, 1"})
    @Tag("long")
    void aNodeServesWithLittleLockedMemoryAndSaysSoAtMostOnce(int limitKibibytes, int threads) {
        int port = Ports.free();
        var command = new ArrayList<>(List.of("bash", "-c", "ulimit -S -l $0; exec \"$@\"", "" + limitKibibytes));
        if (System.getProperty("user.name").equals("root")) {
            Collections.addAll(command, "setpriv", "--bounding-set", "-ipc_lock");
        }
        command.addAll(Program.larder("server", port, "-t", "" + threads));
        try (var node = new Program(command)) {
            node.await("it listens", () -> Ports.accepts(port));
            // Connections go to the threads in turn.
            for (int i = 0; i < threads; i++) {
                try (var wire = new Wire(port)) {
                    assertThat(Text.set(wire, "key", "value")).isEqualTo("STORED");
                }
            }

            // A kernel without io_uring gives no cause for a line.
            assertThat(node.output().lines().filter(line -> line.contains("ulimit -l")))
                    .hasSizeLessThanOrEqualTo(1);
            assertThat(node.output()).doesNotContain("\tat ", "cannot be made");
        }
    }

    @Test
    void theHostsJvmFlagsAreIgnoredByNameAndItsPropertiesAreKept() {
        String output = Program.run(List.of(
                "env",
                "JAVA_TOOL_OPTIONS=-XX:+UseG1GC -Dfirst=\"two words\" -Xmx16m -Djava.security.manager=allow",
                "JDK_JAVA_OPTIONS=-Xshare:off --add-modules java.se.ee '-Dsecond=a b' -XX:MaxPermSize=256m",
                "_JAVA_OPTIONS=-XX:+UseConcMarkSweepGC\n-verbose:gc",
                "LARDER_JAVA_OPTS=-XshowSettings:properties",
                LARDER,
                "--version"));

        assertThat(output)
                .contains("first = two words", "second = a b", "(memcached ")
                .containsOnlyOnce("ignoring the host's JVM flags -XX:+UseG1GC -Xmx16m")
                .doesNotContain("[gc]", "256m");
    }

    @Test
    void lardersOwnVariableCanChooseACollector() {
        assertThat(Program.run(
                        List.of("env", "LARDER_JAVA_OPTS=-XX:+UseG1GC -Xshare:auto -Xlog:gc", LARDER, "--version")))
                .contains("Using G1");
    }

    @Test
    @Tag("long")
    void anIpv6AddressNeedsNoBracketsBeforeItsPort() throws IOException {
        InetAddress loopback = InetAddress.ofLiteral("::1");
        assumeTrue(NetworkInterface.getByInetAddress(loopback) != null, "needs IPv6");
        int port = Ports.free();
        int httpPort = Ports.free();
        try (var node = new Program(Program.larder("server", Ports.free(), "-t1", "-l", "::1:" + port));
                var router = new Program(Program.larder(
                        "router",
                        Ports.free(),
                        "-t1",
                        "-l",
                        "::1",
                        "--http-port=" + httpPort,
                        "--nodes=a=::1:" + port))) {
            node.await("it listens", () -> accepts(loopback, port));
            router.await("it listens", () -> Ports.accepts(httpPort) && accepts(loopback, httpPort));

            assertThat(Http.get(httpPort, "/api/v1/cluster").body()).contains("[::1]:" + port);
            assertThat(Program.run(List.of(LARDER, "cluster", "status", "--router", "::1:" + httpPort)))
                    .contains("[::1]:" + port);
        }
    }

    private static boolean accepts(InetAddress host, int port) {
        try (var socket = new Socket(host, port)) {
            return socket.isConnected();
        } catch (IOException refused) {
            return false;
        }
    }
}
