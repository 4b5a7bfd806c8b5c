package dev.larder.acceptance.operations;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.ObjectMapper;
import dev.larder.acceptance.fixture.Ports;
import dev.larder.acceptance.fixture.Program;
import dev.larder.acceptance.fixture.Text;
import dev.larder.acceptance.fixture.Wire;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collections;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** No way of starting Larder with passwords leaves a door open. */
class AuthenticationSetupTest {
    private Path passwords;

    @BeforeEach
    void writePasswords(@TempDir Path directory) throws IOException {
        passwords = Files.writeString(directory.resolve("passwords"), "alice:quince\n");
    }

    @Test
    void udpIsRefusedAtStart() {
        assertThat(Service.refusal(
                        Program.larder("server", Ports.free(), "-Y", "" + passwords, "-U", "" + Ports.free())))
                .containsAnyOf("-U", "UDP");
    }

    @Test
    void aMalformedFileIsRefusedWithoutShowingItsText() throws IOException {
        Files.writeString(passwords, "alice quince\n");

        assertThat(Service.refusal(Program.larder("server", Ports.free(), "-Y", "" + passwords)))
                .contains("" + passwords)
                .doesNotContain("quince");
    }

    @Test
    void theNodesOfALocalClusterRefuseADirectClient() throws IOException {
        int port = Ports.free();
        int httpPort = Ports.free();
        List<String> command = Program.larder("up", port, "--nodes", "2", "-m", "64", "-Y", "" + passwords);
        Collections.addAll(command, "--resp-port", "0", "--http-port", "" + httpPort);
        Collections.addAll(command, "--state-dir", "" + Program.newDirectory("state"));
        try (Service cluster = Service.launch(port, command)) {
            cluster.awaitLog(cluster.address());
            try (Wire wire = cluster.connect()) {
                assertThat(Text.set(wire, "login", "alice quince")).isEqualTo("STORED");
                Text.setAll(wire, Text.keys("key", 20), "x");
            }

            String response = BasicAuth.get(httpPort, "/api/v1/cluster", "alice:quince");
            List<String> addresses = new ObjectMapper()
                    .readTree(response.substring(response.indexOf("\r\n\r\n")))
                    .findValuesAsText("address");
            assertThat(addresses).hasSize(2).allMatch(address -> address.startsWith(Ports.HOST + ":"));
            for (String address : addresses) {
                try (Wire direct = new Wire(Integer.parseInt(address.substring(Ports.HOST.length() + 1)))) {
                    assertThat(direct.ask("get key0")).isEqualTo("CLIENT_ERROR unauthenticated");
                }
            }
            assertThat(response + cluster.log()).doesNotContain("quince");
        }
    }
}
