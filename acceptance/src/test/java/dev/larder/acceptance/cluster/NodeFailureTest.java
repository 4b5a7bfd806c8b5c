package dev.larder.acceptance.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import dev.larder.acceptance.fixture.Poll;
import dev.larder.acceptance.fixture.ServerProcess;
import dev.larder.acceptance.fixture.Text;
import dev.larder.acceptance.fixture.Wire;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class NodeFailureTest {
    @AutoClose
    private final Testbed bed = new Testbed();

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

    /** While the node is suspect the router refuses the writes, and they are sent again at once. */
    private static void assertLaterWritesStand(Wire wire, List<String> keys) {
        List<String> acknowledged = new ArrayList<>();
        Poll.until("the router takes writes", () -> {
            keys.stream().filter(_ -> wire.readLine().equals("STORED")).forEach(acknowledged::add);
            if (acknowledged.isEmpty()) {
                wire.send(setCommands(keys, "later"));
            }
            return !acknowledged.isEmpty();
        });
        assertThat(Text.get(wire, acknowledged).values()).containsOnly("later");
    }
}
