package dev.larder.acceptance;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.entry;

import com.fasterxml.jackson.databind.JsonNode;
import dev.larder.acceptance.fixture.Http;
import dev.larder.acceptance.fixture.Poll;
import dev.larder.acceptance.fixture.Ports;
import dev.larder.acceptance.fixture.ServerProcess;
import dev.larder.acceptance.fixture.Text;
import dev.larder.acceptance.fixture.Wire;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** A router over two stock memcached nodes, which start fast enough to be killed in every test. */
class RouterFailureTest {
    private static final List<String> KEYS = Text.keys("key", 40);

    @AutoClose
    private final ServerProcess steady = ServerProcess.memcached("-t", "1");

    @AutoClose
    private final ServerProcess faulty = ServerProcess.memcached("-t", "1");

    private final int httpPort = Ports.free();

    @AutoClose
    private ServerProcess router;

    @AutoClose
    private Wire wire;

    private List<String> steadyKeys;
    private List<String> faultyKeys;

    @Test
    void theKeysOfADeadNodeMissAndItsWritesFailUntilItRestarts() {
        startAndFill();

        faulty.kill();

        assertThat(Text.get(wire, KEYS)).containsOnlyKeys(steadyKeys);
        assertThat(Text.set(wire, faultyKeys.getFirst(), "new")).startsWith("SERVER_ERROR ");
        assertThat(wire.ask("ms " + faultyKeys.getFirst() + " 1 q\r\nx")).startsWith("SERVER_ERROR ");
        wire.send("delete " + faultyKeys.getFirst() + " noreply\r\n");
        assertThat(Text.set(wire, steadyKeys.getFirst(), "new")).isEqualTo("STORED");
        awaitFaultyNodeState("down");

        faulty.restart();

        awaitStored(faultyKeys.getFirst());
        assertThat(keysHeldBy(faulty)).containsExactly(faultyKeys.getFirst());
        awaitFaultyNodeState("active");
    }

    @Test
    void theKeysOfAFrozenNodeMissAndItsLateRepliesAnswerNoOtherRequest() {
        startAndFill();

        faulty.freeze();
        assertThat(Text.get(wire, KEYS)).containsOnlyKeys(steadyKeys);
        faulty.thaw();

        awaitStored(faultyKeys.getLast());
        assertThat(Text.get(wire, faultyKeys.getLast())).containsOnly(entry(faultyKeys.getLast(), "new"));
    }

    @Test
    void anOptionMakesAGetWithADeadNodeAnError() {
        startAndFill("--fail-multi-get");

        faulty.kill();

        wire.send("get " + String.join(" ", KEYS) + Wire.CRLF);
        assertThat(Text.readValues(wire, new HashMap<>())).startsWith("SERVER_ERROR ");
        assertThat(Text.get(wire, steadyKeys)).containsOnlyKeys(steadyKeys);
    }

    @Test
    void aRouterStartsWhileANodeIsDownAndUsesItOnceItIsUp() {
        faulty.kill();
        start();

        List<String> stored = KEYS.stream()
                .filter(key -> Text.set(wire, key, "x").equals("STORED"))
                .toList();
        assertThat(stored).isNotEmpty().hasSizeLessThan(KEYS.size()).isEqualTo(keysHeldBy(steady));

        faulty.restart();

        KEYS.forEach(this::awaitStored);
        assertThat(keysHeldBy(faulty)).hasSize(KEYS.size() - stored.size());
    }

    @Test
    void theHttpListenerReportsHealthAndDescribesTheCluster() {
        startAndFill();

        assertThat(Http.get(httpPort, "/healthz").statusCode()).isEqualTo(200);
        assertThat(Http.get(httpPort, "/no-such-page").statusCode()).isEqualTo(404);
        JsonNode cluster = Http.json(httpPort, "/api/v1/cluster");
        assertThat(cluster.path("epoch").isIntegralNumber())
                .as("epoch in %s", cluster)
                .isTrue();
        JsonNode nodes = cluster.path("nodes");
        assertThat(nodes.findValuesAsText("name"))
                .containsExactly(ServerProcess.nodeName(0), ServerProcess.nodeName(1));
        assertThat(nodes.findValuesAsText("address")).containsExactly(steady.address(), faulty.address());
        assertThat(nodes).allSatisfy(node -> {
            assertThat(node.fieldNames()).toIterable().contains("rack", "requests_per_s", "hit_rate", "cost");
            assertThat(node.path("state").asText()).isEqualTo("active");
            assertThat(node.path("share").asDouble()).isBetween(0.49, 0.51);
        });
    }

    private void start(String... extraFlags) {
        List<String> flags = new ArrayList<>(List.of(extraFlags));
        Collections.addAll(flags, "-t", "2", "--partition", "even", "--timeout", "500ms", "--http-port", "" + httpPort);
        router = ServerProcess.router(List.of(steady, faulty), flags.toArray(String[]::new));
        wire = router.connect();
    }

    private void startAndFill(String... extraFlags) {
        start(extraFlags);
        // The deadline is short, and a cold router on a busy machine may miss it.
        KEYS.forEach(key ->
                Poll.until(key + " is stored", () -> Text.set(wire, key, "old").equals("STORED")));
        steadyKeys = keysHeldBy(steady);
        faultyKeys = keysHeldBy(faulty);
        assertThat(steadyKeys).isNotEmpty().doesNotContainAnyElementsOf(faultyKeys);
        assertThat(faultyKeys).hasSizeGreaterThan(3);
    }

    private static List<String> keysHeldBy(ServerProcess node) {
        try (Wire direct = node.connect()) {
            return List.copyOf(Text.get(direct, KEYS).keySet());
        }
    }

    private void awaitStored(String key) {
        Poll.until(key + " is stored", () -> Text.set(wire, key, "new").equals("STORED"));
    }

    private void awaitFaultyNodeState(String state) {
        Poll.until(
                "the node is listed as " + state,
                () -> Http.json(httpPort, "/api/v1/cluster")
                        .at("/nodes/1/state")
                        .asText()
                        .equals(state));
    }
}
