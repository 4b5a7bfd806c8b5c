package dev.larder.acceptance.release;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.larder.acceptance.fixture.Poll;
import dev.larder.acceptance.fixture.Ports;
import dev.larder.acceptance.fixture.Program;
import dev.larder.acceptance.fixture.ServerProcess;
import dev.larder.acceptance.fixture.Text;
import dev.larder.acceptance.fixture.Wire;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.zip.InflaterInputStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * A router must show a released map as the released router did, find every key by it, and keep every field when it next
 * writes the map. Only the addresses and the time of a delayed flush are replaced, by those of this run.
 */
class ReleasedMapTest {
    private static final String MAP = "/larder/map";
    private static final String LEADER = "/larder/leader";
    private static final String ROUTERS = "/larder/routers/";

    private final Servers servers = new Servers(Build.PRESENT);
    private final String deadRouter = Ports.address(Ports.free());
    private final Path state = Program.newDirectory("state");

    @AfterEach
    void stop() throws Exception {
        servers.close();
    }

    @ParameterizedTest
    @MethodSource(Release.ALL)
    void aMapAtRestOpensFromItsFile(Release release) throws IOException {
        NodeContents contents = release.read("map-at-rest/nodes.json", NodeContents.class);
        ObjectNode map = relocate(release.json("map-at-rest/map.json"), contents.restore(servers));
        assertThat(map.path("flush_at").asLong()).isPositive();
        map.put("flush_at", System.currentTimeMillis() + Duration.ofDays(1).toMillis());

        Larder router = routerOnFile(map);

        JsonFields.assertKeeps(MapRecorder.shownBy(router), release.json("map-at-rest/shown.json"));
        assertHasKeys(router, contents);
        addSilentNode(router, map);
        // The router may scrub a node at any time. The other maps hold this field, on a node that is down.
        for (JsonNode node : map.path("nodes")) {
            if (!node.path("clean").asBoolean()) {
                ((ObjectNode) node).remove("clean");
            }
        }
        assertLaterMapKeeps(savedMap(), map);
    }

    @ParameterizedTest
    @MethodSource(Release.ALL)
    void aMoveGoesOnFromItsFileWithADownNodeAndAHotKey(Release release) throws IOException {
        NodeContents contents = release.read("map-moving/nodes.json", NodeContents.class);
        ObjectNode map = relocate(release.json("map-moving/map.json"), contents.restore(servers));
        assertIsEventful(map);

        Larder router = routerOnFile(map);

        router.program().await("the move goes on", () -> {
            JsonNode migration = savedMap().path("migration");
            return !migration.at("/mover/address").asText().equals(deadRouter)
                    && migration.path("phase").asText().equals("copying");
        });
        JsonFields.assertKeeps(MapRecorder.shownBy(router), release.json("map-moving/shown.json"));
        map.withObjectProperty("migration").remove("mover");
        assertLaterMapKeeps(savedMap(), map);
        assertHasKeys(router, contents);
    }

    @ParameterizedTest
    @MethodSource(Release.ALL)
    @Tag("long")
    void aRouterFollowsAReleasedLeaderInEtcdAndThenTakesOverItsMove(Release release) throws IOException {
        NodeContents contents = release.read("map-in-etcd/nodes.json", NodeContents.class);
        Map<String, ServerProcess> nodes = contents.restore(servers);
        JsonNode entries = release.json("map-in-etcd/etcd.json");
        ObjectNode map = relocate(Release.parse(entries.required(MAP).asText()), nodes);
        assertIsEventful(map);
        EtcdServer etcd = servers.own(new EtcdServer());
        Map<String, ObjectNode> peers = new TreeMap<>();
        for (Map.Entry<String, JsonNode> entry : entries.properties()) {
            if (!entry.getKey().equals(MAP)) {
                peers.put(
                        entry.getKey(),
                        ((ObjectNode) Release.parse(entry.getValue().asText())).put("address", deadRouter));
            }
        }
        peers.forEach((key, peer) -> etcd.put(key, peer.toString()));
        long revision = etcd.put(MAP, map.toString());

        Larder router = router("--etcd", etcd.url());

        assertThat(router.api("cluster").path("leader").asBoolean(true)).isFalse();
        JsonFields.assertKeeps(MapRecorder.shownBy(router), release.json("map-in-etcd/shown.json"));
        addSilentNode(router, map);
        assertLaterMapKeeps(Release.parse(etcd.entries().get(MAP)), map);

        // The lease of the released leader ends.
        etcd.delete(LEADER);
        ObjectNode leader = peers.remove(LEADER);
        router.program()
                .await(
                        "the released routers are forgotten",
                        () -> Collections.disjoint(etcd.entries().keySet(), peers.keySet()));

        assertThat(peers.values())
                .extracting(peer -> peer.path("expelled").asBoolean())
                .containsExactlyInAnyOrder(true, false);
        Wire node = servers.own(nodes.get("a").connect());
        peers.forEach((key, peer) -> {
            JsonFields.assertKeeps(lastValue(etcd, key, revision), peer.put("expelled", true));
            assertThat(NodeContents.read(
                            node, "~larder~expelled:" + peer.path("session").asText()))
                    .isPresent();
        });
        JsonNode newLeader = Release.parse(etcd.entries().get(LEADER));
        assertThat(JsonFields.names(newLeader)).containsAll(JsonFields.names(leader));
        assertThat(etcd.entries())
                .containsKey(ROUTERS + newLeader.path("session").asText());
        router.program()
                .await(
                        "the move goes on",
                        () -> Release.parse(etcd.entries().get(MAP))
                                .at("/migration/phase")
                                .asText()
                                .equals("copying"));
        assertHasKeys(router, contents);
    }

    private static void assertIsEventful(JsonNode map) {
        assertThat(map.path("nodes").findValuesAsText("state")).contains("active", "joining", "down");
        assertThat(map.path("nodes").findValuesAsText("leaving")).contains("true");
        assertThat(map.path("hot_keys")).isNotEmpty();
        assertThat(map.at("/migration/moves")).isNotEmpty();
    }

    private ObjectNode relocate(JsonNode map, Map<String, ServerProcess> nodes) {
        for (JsonNode node : map.path("nodes")) {
            ServerProcess server = nodes.get(node.path("name").asText());
            ((ObjectNode) node).put("port", server == null ? Ports.free() : server.port());
        }
        if (map.at("/migration/mover") instanceof ObjectNode mover) {
            mover.put("address", deadRouter);
        }
        return (ObjectNode) map;
    }

    private Larder routerOnFile(JsonNode map) throws IOException {
        Files.writeString(state.resolve("map.json"), map.toString());
        return router("--state-dir", state.toString());
    }

    /** It changes nothing by itself, and its move lasts most of a minute. */
    private Larder router(String store, String place) {
        return servers.router(
                        store,
                        place,
                        "--move-keys",
                        "1",
                        "--interval",
                        "10m",
                        "--down-after",
                        "10m",
                        "--timeout",
                        "10s")
                .awaitServing();
    }

    private JsonNode savedMap() {
        try {
            return Release.parse(Files.readString(state.resolve("map.json")));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** Makes the router write the map, and counts the new node's tag in the expected one. */
    private static void addSilentNode(Larder router, ObjectNode expected) {
        router.add("silent=" + Ports.address(Ports.free()));
        expected.put("last_tag", expected.path("last_tag").asInt() + 1);
    }

    private static JsonNode lastValue(EtcdServer etcd, String key, long firstRevision) {
        long revision = firstRevision;
        while (etcd.entriesAt(revision + 1).containsKey(key)) {
            revision++;
        }
        return Release.parse(etcd.entriesAt(revision).get(key));
    }

    /** A router stores a map before it routes by it, and the keys of a move are unavailable until it does. */
    private static void assertHasKeys(Larder router, NodeContents contents) {
        Map<String, String> values = contents.clientValues();
        assertThat(values).isNotEmpty();
        try (Wire wire = router.connect()) {
            Poll.until(
                    "the router finds every key",
                    () -> Text.get(wire, List.copyOf(values.keySet())).equals(values));
        }
    }

    private static void assertLaterMapKeeps(JsonNode written, JsonNode expected) throws IOException {
        assertThat(written.path("epoch").asLong())
                .as("the epoch")
                .isGreaterThan(expected.path("epoch").asLong());
        JsonFields.assertKeeps(
                withInflatedRing(written), withInflatedRing(expected).without("epoch"));
    }

    /** Builds of zlib deflate the same bytes differently. */
    private static ObjectNode withInflatedRing(JsonNode map) throws IOException {
        try (var ring = new InflaterInputStream(
                new ByteArrayInputStream(map.path("ring").binaryValue()))) {
            return ((ObjectNode) map).deepCopy().put("ring", ring.readAllBytes());
        }
    }
}
