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

    @Test
    void aWriteThatTimedOutOnOneRouterDoesNotSurfaceOverALaterOneThroughAnother() {
        List<ServerProcess> nodes = bed.memcached(1);
        String flags = "--down-after 30s --etcd " + bed.etcd().url();
        RouterProcess hasty = bed.launchRouter(nodes, flags, "--timeout", "4s");
        Wire second = bed.own(bed.router(nodes, flags, "--timeout", "6s").connect());
        Wire first = bed.own(hasty.awaitServing().connect());
        List<String> keys = Text.keys("key", 100);
        Text.setAll(first, keys, "before");
        Text.setAll(second, keys, "before");

        nodes.getFirst().freeze();
        first.send(setCommands(keys, "failed"));
        keys.forEach(_ -> assertThat(first.readLine()).startsWith("SERVER_ERROR"));
        // A router deletes the keys of its failed writes when it can, which must not be all that keeps the promise.
        hasty.signal("STOP");
        // In the opposite order, so that the two connections cross whichever the node reads first.
        second.send(setCommands(keys.reversed(), "later"));
        nodes.getFirst().thaw();

        assertLaterWritesStand(second, keys.reversed());
    }

    @Test
    void aRouterThatWasPausedWithItsNodeDoesNotWriteIntoTheNodesBacklog() throws InterruptedException {
        List<ServerProcess> nodes = bed.memcached(1);
        String flags = "--partition even --timeout 2s";
        RouterProcess hasty = bed.launchRouter(nodes, flags);
        RouterProcess paused = bed.router(nodes, flags);
        Wire second = bed.own(paused.connect());
        Wire first = bed.own(hasty.awaitServing().connect());
        List<String> keys = Text.keys("key", 100);
        Text.setAll(first, keys, "before");
        Text.setAll(second, keys, "before");

        paused.signal("STOP");
        nodes.getFirst().freeze();
        first.send(setCommands(keys, "failed"));
        keys.forEach(_ -> assertThat(first.readLine()).startsWith("SERVER_ERROR"));
        hasty.signal("STOP");
        second.send(setCommands(keys.reversed(), "later"));
        paused.signal("CONT");
        // Time for a careless router to pass the writes on. A careful one does well however long this takes.
        Thread.sleep(100);
        nodes.getFirst().thaw();

        assertLaterWritesStand(second, keys.reversed());
    }

    private static String setCommands(List<String> keys, String value) {
        return keys.stream().map(key -> Text.setCommand(key, value)).collect(Collectors.joining());
    }

    private static void assertLaterWritesStand(Wire wire, List<String> keys) {
        List<String> acknowledged =
                keys.stream().filter(_ -> wire.readLine().equals("STORED")).toList();
        assertThat(acknowledged).isNotEmpty();
        assertThat(Text.get(wire, acknowledged).values()).containsOnly("later");
    }
}
