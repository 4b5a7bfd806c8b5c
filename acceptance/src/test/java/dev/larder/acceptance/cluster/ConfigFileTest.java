package dev.larder.acceptance.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import dev.larder.acceptance.fixture.Program;
import dev.larder.acceptance.fixture.ServerProcess;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ConfigFileTest {
    @AutoClose
    private final Testbed bed = new Testbed();

    private Path file;

    @BeforeEach
    void nameFile(@TempDir Path folder) {
        file = folder.resolve("larder.yaml");
    }

    @Test
    void aCheckListensOnNothingAndNamesTheLineOfABadValue() throws IOException {
        ServerProcess node = bed.memcached();
        // The port is taken, so a router that listened would fail.
        List<String> check = Program.larder("router", node.port(), "--config", file.toString(), "--check");
        Files.writeString(file, "nodes: [" + node.address() + "]\nalpha: auto\n");
        Program.run(check);

        Files.writeString(file, "nodes: [" + node.address() + "]\nalpha: 7\n");
        Program refused = bed.own(new Program(check));
        assertThat(refused.awaitExit()).isNotZero();
        assertThat(refused.output()).hasLineCount(1).startsWith("larder: " + file + ":2: --alpha must be from 0 to 1");
    }

    @Test
    void aReloadAppliesWhatItCanNamesWhatItCannotAndSurvivesABadFile() throws IOException {
        List<ServerProcess> nodes = bed.memcached(3);
        String members = "nodes: " + Testbed.members(nodes) + "\n";
        Files.writeString(file, members + "down-after: 1h\ntimeout: 5s\n");
        RouterProcess router =
                bed.own(new RouterProcess(List.of("--config", file.toString()))).awaitServing();
        nodes.getFirst().kill();

        Files.writeString(file, members + "aplha: 1\n");
        router.signal("HUP");
        router.awaitLog(file + ":2: unknown key \"aplha\"; did you mean \"alpha\"?");
        assertThat(router.admin().states()).containsKeys("node0", "node1", "node2");

        Files.writeString(file, members + "down-after: 1s\ntimeout: 1s\n");
        router.signal("HUP");
        router.awaitLog("a restart is needed to change timeout\n");
        router.admin().awaitState("node0", "down");
    }
}
