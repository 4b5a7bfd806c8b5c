package dev.larder.acceptance.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import dev.larder.acceptance.fixture.Poll;
import dev.larder.acceptance.fixture.ServerProcess;
import dev.larder.acceptance.fixture.Text;
import dev.larder.acceptance.fixture.Wire;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class NodeFailureTest {
    @AutoClose
    private final Testbed bed = new Testbed();

    @Test
    void aDeadAndAFrozenNodeAreRoutedAroundAndReturnWithoutTheirOldValues() {
        List<ServerProcess> nodes = bed.memcached(5);
        RouterProcess router = bed.router(nodes, "--timeout 1s --down-after 1500ms");
        Wire wire = bed.own(router.connect());
        List<String> keys = Text.keys("key", 500);
        Text.setAll(wire, keys, "old");
        ServerProcess dead = nodes.get(0);
        ServerProcess frozen = nodes.get(1);
        List<String> heldByFrozen = Testbed.keysOn(frozen, "key");
        List<String> deleted = heldByFrozen.subList(0, heldByFrozen.size() / 2);
        assertThat(deleted).isNotEmpty();

        dead.kill();
        frozen.freeze();
        router.admin().awaitState("node0", "down");
        router.admin().awaitState("node1", "down");
        for (String key : keys) {
            Poll.until(key + " can be written", () -> Text.set(wire, key, "new").equals("STORED"));
        }
        deleted.forEach(key -> assertThat(wire.ask("delete " + key)).isEqualTo("DELETED"));

        dead.restart();
        frozen.thaw();
        router.admin().awaitSettled(5);
        Map<String, String> expected =
                keys.stream().filter(key -> !deleted.contains(key)).collect(Collectors.toMap(key -> key, _ -> "new"));
        assertThat(Text.get(wire, keys)).isEqualTo(expected);
        for (ServerProcess returned : List.of(dead, frozen)) {
            assertThat(Text.get(bed.own(returned.connect()), keys).values()).containsOnly("new");
        }
    }
}
