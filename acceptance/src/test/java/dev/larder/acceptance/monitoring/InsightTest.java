package dev.larder.acceptance.monitoring;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.MissingNode;
import dev.larder.acceptance.fixture.Http;
import dev.larder.acceptance.fixture.Poll;
import dev.larder.acceptance.fixture.Ports;
import dev.larder.acceptance.fixture.Program;
import dev.larder.acceptance.fixture.ServerProcess;
import dev.larder.acceptance.fixture.Text;
import dev.larder.acceptance.fixture.Wire;
import dev.larder.client.LarderClient;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.Set;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;
import redis.clients.jedis.Jedis;

/** One cluster of small nodes serves all the tests, each with keys of its own. */
@TestMethodOrder(MethodOrderer.MethodName.class)
class InsightTest {
    private static final int HTTP_PORT = Ports.free();
    private static final String VALUE = "v".repeat(1000);

    @AutoClose
    private static ServerProcess first;

    @AutoClose
    private static ServerProcess second;

    @AutoClose
    private static ServerProcess router;

    @AutoClose
    private final Wire wire = router.connect();

    @BeforeAll
    static void start() {
        first = ServerProcess.node("-m", "8");
        second = ServerProcess.node("-m", "8");
        router = ServerProcess.router(
                List.of(first, second),
                "--http-port",
                "" + HTTP_PORT,
                "--resp-port",
                "" + Ports.free(),
                "--timeout",
                "10s",
                "--down-after",
                "30s");
        Poll.until("the router serves", () -> Http.get(HTTP_PORT, "/healthz").statusCode() == 200);
    }

    private static JsonNode row(int port, String prefix) {
        return Http.json(port, "/api/v1/prefixes")
                .path("prefixes")
                .valueStream()
                .filter(row -> row.path("prefix").asText().equals(prefix))
                .findFirst()
                .orElse(MissingNode.getInstance());
    }

    private static String cluster(String... words) {
        var command = new ArrayList<>(List.of(
                Path.of(System.getProperty("larder.root"), "larder").toString(),
                "cluster",
                "--router",
                Ports.address(HTTP_PORT)));
        Collections.addAll(command, words);
        return Program.run(command);
    }

    @Test
    void aPrefixIsCountedAndDeletedInEachOfThreeWays() {
        List<String> prefixes = List.of("a+é/%:", "cli:", "java:", "kept:");
        List<List<String>> keys = prefixes.stream()
                .map(prefix -> Text.keys(new String(prefix.getBytes(UTF_8), ISO_8859_1), 300))
                .toList();
        keys.forEach(some -> Text.setAll(wire, some, "value"));
        Poll.until(
                "the table has the keys",
                () -> row(HTTP_PORT, "a+é/%:").path("items").asInt() == 300);

        assertThat(Http.send("DELETE", HTTP_PORT, "/api/v1/prefixes/a%2B%C3%A9%2F%25%3A")
                        .statusCode())
                .isEqualTo(200);
        assertThat(cluster("flush-prefix", "cli:")).contains("gone");
        try (LarderClient client = LarderClient.connect(router.address())) {
            client.flushPrefix("java:");
        }

        assertThat(keys).map(some -> Text.get(wire, some).size()).containsExactly(0, 0, 0, 300);
        assertThat(Http.send("DELETE", HTTP_PORT, "/api/v1/prefixes/").statusCode())
                .isEqualTo(400);
        assertThat(wire.ask("flush_prefix ~larder")).startsWith("CLIENT_ERROR");
    }

    @Test
    void aKeyIsLookedUpWithoutBeingReadAndIsDeleted() {
        wire.send("set one/1 7 600 5\r\nhello\r\n");
        assertThat(wire.readLine()).isEqualTo("STORED");
        long reads = Text.stat(wire, "cmd_get");
        JsonNode item = Http.json(HTTP_PORT, "/api/v1/keys/one%2F1");

        assertThat(item.path("value_start").asText()).isEqualTo("hello");
        assertThat(item.path("flags").asInt()).isEqualTo(7);
        assertThat(item.path("ttl_s").asInt()).isBetween(560, 600);
        assertThat(Text.stat(wire, "cmd_get")).isEqualTo(reads);
        assertThat(Http.send("DELETE", HTTP_PORT, "/api/v1/keys/one%2F1").statusCode())
                .isEqualTo(200);
        assertThat(Http.get(HTTP_PORT, "/api/v1/keys/one%2F1").statusCode()).isEqualTo(404);
    }

    @Test
    void aRequestThatWaitsForAFrozenNodeIsLoggedWithItsNodeAndCause() throws InterruptedException {
        List<String> keys = Text.keys("slow", 20);
        second.freeze();
        try {
            wire.send("get " + String.join(" ", keys) + Wire.CRLF);
            Thread.sleep(200);
        } finally {
            second.thaw();
        }
        assertThat(wire.readLine()).isEqualTo("END");

        assertThat(Http.json(HTTP_PORT, "/api/v1/slow-requests").path("requests"))
                .anyMatch(slow -> slow.path("key").asText().startsWith("slow")
                        && slow.path("node").asText().equals("node1")
                        && slow.path("cause").asText().contains("node's answer"));
        try (var redis = new Jedis(Ports.HOST, router.respPort())) {
            assertThat(redis.slowlogGet(128))
                    .anyMatch(slow -> slow.getArgs().getLast().startsWith("slow")
                            && slow.getClientName().startsWith("node1: "));
            assertThat(redis.slowlogReset()).isEqualTo("OK");
            assertThat(redis.slowlogGet(128))
                    .noneMatch(slow -> slow.getArgs().getLast().startsWith("slow"));
        }
    }

    @Test
    void statsDetailAnswersAsMemcachedDoes() {
        String script = "stats detail\r\nstats detail on\r\n" + Text.setCommand("d:1", "x")
                + "get d:1 d:2 plain\r\ndelete d:2\r\nstats detail off\r\nget d:1\r\n"
                + "stats detail dump\r\nstats reset\r\nstats detail dump\r\nquit\r\n";
        try (ServerProcess memcached = ServerProcess.memcached();
                Wire reference = memcached.connect()) {
            reference.send(script);
            wire.send(script);

            assertThat(wire.readToEnd())
                    .contains("PREFIX d get 2 hit 1 set 1 del 1")
                    .isEqualTo(reference.readToEnd());
        }
    }

    /** It comes last, since it fills the nodes. */
    @Test
    void whenThePoolIsTooSmallItShowsEvictionsAndWhatMoreMemoryWouldDo() {
        var random = new Random(1);
        for (int batch = 0; batch < 300; batch++) {
            List<String> keys = random.ints(400, 0, 24_000)
                    .distinct()
                    .mapToObj(key -> "page:" + key)
                    .toList();
            Set<String> hits = Text.get(wire, keys).keySet();
            Text.setAll(wire, keys.stream().filter(key -> !hits.contains(key)).toList(), VALUE);
        }
        Poll.until("the curve says that twice the memory would hold every key", () -> {
            List<JsonNode> ratios = Http.json(HTTP_PORT, "/api/v1/miss-curve").findValues("miss_ratio");
            return ratios.size() == 9
                    && ratios.get(6).asDouble() < 0.25
                    && ratios.get(2).asDouble() > 0.6;
        });
        Poll.until(
                "the router has heard of the evictions",
                () -> Http.json(HTTP_PORT, "/api/v1/cluster")
                                .at("/nodes/0/evictions")
                                .asLong()
                        > 1000);

        JsonNode pages = row(HTTP_PORT, "page:");
        assertThat(pages.path("bytes").asLong()).isBetween(12L << 20, 16L << 20);
        assertThat(pages.path("size_p50").asInt()).isEqualTo(VALUE.length());
        assertThat(Http.get(HTTP_PORT, "/metrics").body())
                .containsPattern("larder_router_node_evictions_total\\{node=\"node0\"} [1-9]")
                .contains("larder_router_node_evicted_age_seconds{");
        assertThat(cluster("miss-curve")).containsPattern("Twice the memory: \\d+% fewer misses");
    }

    @Test
    void overMemcachedAPrefixIsCountedAndDeletedByListing() {
        int port = Ports.free();
        try (ServerProcess memcached = ServerProcess.memcached();
                ServerProcess over = ServerProcess.router(
                        List.of(memcached), "--http-port", "" + port, "--timeout", "10s", "-D", "/");
                Wire client = over.connect()) {
            Text.setAll(client, Text.keys("a/", 500), "value");
            Text.setAll(client, Text.keys("b/", 100), "value");
            assertThat(row(port, "a/").path("items").asInt()).isEqualTo(500);

            assertThat(Http.send("DELETE", port, "/api/v1/prefixes/a%2F").statusCode())
                    .isEqualTo(200);
            assertThat(Text.get(client, Text.keys("a/", 500))).isEmpty();
            assertThat(Text.get(client, Text.keys("b/", 100))).hasSize(100);
            assertThat(Http.json(port, "/api/v1/keys/b%2F1").path("value_start").asText())
                    .isEqualTo("value");
        }
    }
}
