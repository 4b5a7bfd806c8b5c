package dev.larder.acceptance.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.ObjectMapper;
import dev.larder.acceptance.fixture.Ports;
import dev.larder.acceptance.fixture.Program;
import dev.larder.acceptance.fixture.ServerProcess;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ClusterCommandTest {
    @AutoClose
    private final Testbed bed = new Testbed();

    @Test
    void addAndDrainShowProgressAndReturnWhenTheKeysHaveMoved() throws IOException {
        List<ServerProcess> nodes = bed.memcached(2);
        RouterProcess router = bed.router(nodes.subList(0, 1), Testbed.PATIENT + " --move-keys 500");
        new Ledger(2000).fill(bed.own(router.connect()));

        assertThat(cluster(router, "add", nodes.get(1).address() + "@east"))
                .contains("keys and")
                .endsWith("is active.\n");
        assertThat(cluster(router, "status")).containsPattern(nodes.get(1).address() + " +east +active +\\d+\\.\\d%");
        assertThat(cluster(router, "drain", nodes.get(1).address())).endsWith("can be stopped.\n");
        assertThat(Testbed.keysOn(nodes.get(1), Ledger.PREFIX)).isEmpty();
        assertThat(new ObjectMapper()
                        .readTree(cluster(router, "status", "--json"))
                        .path("nodes")
                        .findValuesAsText("name"))
                .containsExactly("node0");
        assertThat(refusal("drain", "nobody", "--router", router.admin().url())).contains("nobody");
    }

    @Test
    void changesNeedTheAdminToken(@TempDir Path folder) throws IOException {
        String token = Files.writeString(folder.resolve("token"), "a-token-of-some-length\n")
                .toString();
        List<ServerProcess> nodes = bed.memcached(3);
        RouterProcess router = bed.router(nodes.subList(0, 2), Testbed.PATIENT, "--admin-token-file", token);
        Admin admin = router.admin();
        String third = Testbed.member(2, nodes.get(2));

        assertThat(admin.tryAdd(third, "Authorization", "Bearer another").statusCode())
                .isIn(401, 403);
        assertThat(admin.tryDrain("node0").statusCode()).isIn(401, 403);
        assertThat(refusal("add", third, "--router", admin.url())).contains("token");
        assertThat(admin.states()).isEqualTo(Map.of("node0", "active", "node1", "active"));

        cluster(router, "add", third, "--no-wait", "--admin-token-file", token);
        assertThat(admin.states()).containsKey("node2");
    }

    @Test
    @Tag("long")
    void aRouterWithTlsAndPasswordsIsReachedWithItsAuthorityAndALogin(@TempDir Path folder) throws IOException {
        var identity = SelfSigned.create(folder);
        String authority = identity.certificate().toString();
        String users =
                Files.writeString(folder.resolve("users"), "ann:sesame\n").toString();
        RouterProcess router = bed.launchRouter(
                        bed.memcached(1),
                        "-Z",
                        "-o",
                        "ssl_chain_cert=" + authority + ",ssl_key=" + identity.key(),
                        "-Y",
                        users)
                .awaitListening();
        String url = "https://" + Ports.address(router.admin().port());

        assertThat(refusal("status", "--router", url, "--auth-file", users)).contains("--ca");
        assertThat(refusal("status", "--router", url, "--ca", authority)).contains("--auth-file");
        assertThat(Program.run(command("--router", url, "status", "--ca", authority, "--auth-file", users)))
                .contains("node0");
    }

    @Test
    void aRouterThatIsNotThereIsNamed() {
        String address = Ports.address(Ports.free());
        assertThat(refusal("status", "--router", address)).startsWith("larder: cannot reach http://" + address);
    }

    static String cluster(RouterProcess router, String... words) {
        List<String> command = command(words);
        Collections.addAll(command, "--router", router.admin().url());
        return Program.run(command);
    }

    private static String refusal(String... words) {
        try (var program = new Program(command(words))) {
            assertThat(program.awaitExit()).as("exit status of %s", program).isEqualTo(1);
            assertThat(program.output()).hasLineCount(1);
            return program.output();
        }
    }

    private static List<String> command(String... words) {
        List<String> command = new ArrayList<>(
                List.of(Path.of(System.getProperty("larder.root"), "larder").toString(), "cluster"));
        Collections.addAll(command, words);
        return command;
    }
}
