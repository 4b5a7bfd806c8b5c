package dev.larder.acceptance.release;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.larder.acceptance.fixture.Poll;
import dev.larder.acceptance.fixture.Program;
import dev.larder.acceptance.fixture.ServerProcess;
import dev.larder.acceptance.fixture.Text;
import dev.larder.acceptance.fixture.Wire;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/** Records maps, with what the router's API said of each and what the nodes held at that moment. */
record MapRecorder(Build build, Release release) {
    void recordAll() throws Exception {
        recordAtRest();
        recordMovingInFile();
        recordMovingInEtcd();
    }

    private void recordAtRest() throws Exception {
        Path state = Program.newDirectory("state");
        try (var servers = new Servers(build)) {
            Map<String, ServerProcess> nodes = servers.memcached(List.of("a", "b"));
            // A seed that is not empty is not clean.
            Text.set(servers.own(nodes.get("b").connect()), "~older", "1");
            Larder router = servers.router("--nodes", seeds(nodes), "--state-dir", state.toString())
                    .awaitServing();
            Wire wire = servers.own(router.connect());
            Text.setAll(wire, Text.keys("key", 20), "value");
            assertThat(wire.ask("flush_all 86400")).isEqualTo("OK");
            save("map-at-rest", router, nodes);
            release.write("map-at-rest/map.json", Files.readAllBytes(state.resolve("map.json")));
        }
    }

    private void recordMovingInFile() throws Exception {
        Path state = Program.newDirectory("state");
        try (var servers = new Servers(build)) {
            Map<String, ServerProcess> nodes = servers.memcached(List.of("a", "b", "c", "d"));
            Larder router = beginMove(servers, nodes, "--state-dir", state.toString());
            drain(router);
            save("map-moving", router, nodes);
            release.write("map-moving/map.json", Files.readAllBytes(state.resolve("map.json")));
        }
    }

    private void recordMovingInEtcd() throws Exception {
        try (var servers = new Servers(build)) {
            EtcdServer etcd = servers.own(new EtcdServer());
            Map<String, ServerProcess> nodes = servers.memcached(List.of("a", "b", "c", "d"));
            Larder router = beginMove(servers, nodes, "--etcd", etcd.url());
            servers.router("--etcd", etcd.url()).awaitServing().close();
            drain(router);
            Poll.until(
                    "the dead router is expelled",
                    () -> etcd.entries().toString().contains("\"expelled\":true"));
            release.writeJson("map-in-etcd/etcd.json", etcd.entries());
            save("map-in-etcd", router, nodes);
        }
    }

    /** Node d goes down, a key gets copies, and then keys begin to move, slowly, to the new node e. */
    private static Larder beginMove(Servers servers, Map<String, ServerProcess> nodes, String store, String place) {
        Larder router = servers.router(
                        "--nodes",
                        seeds(nodes),
                        store,
                        place,
                        "--interval",
                        "1s",
                        "--down-after",
                        "1s",
                        "--move-keys",
                        "1")
                .awaitServing();
        Wire wire = servers.own(router.connect());
        nodes.remove("d").kill();
        Poll.until(
                "d has no arcs",
                () -> router.api("cluster").at("/nodes/3/share").asDouble() == 0);
        Text.setAll(wire, Text.keys("key", 200), "value");
        Poll.until(
                "a key is copied",
                () -> readHotKey(wire)
                        && router.api("hot-keys").at("/keys/0/copied").asBoolean());
        nodes.put("e", servers.memcached());
        router.add("e=" + nodes.get("e").address());
        Poll.until(
                "keys move",
                () -> readHotKey(wire)
                        && router.api("cluster").at("/move/keys_moved").asInt() > 0);
        return router;
    }

    private static boolean readHotKey(Wire wire) {
        return !Text.get(wire, Collections.nCopies(100, "key0")).isEmpty();
    }

    private static void drain(Larder router) {
        assertThat(router.call("DELETE", "/api/v1/nodes/c", "").statusCode()).isEqualTo(202);
    }

    private static String seeds(Map<String, ServerProcess> nodes) {
        return nodes.keySet().stream()
                .map(name -> name + "=" + nodes.get(name).address() + (name.equals("a") ? "@east" : ""))
                .collect(Collectors.joining(","));
    }

    private void save(String folder, Larder router, Map<String, ServerProcess> nodes) throws IOException {
        release.write(folder + "/shown.json", shownBy(router) + "\n");
        router.close();
        release.write(folder + "/nodes.json", Release.JSON.writeValueAsString(NodeContents.of(nodes)) + "\n");
    }

    /** What the admin API shows of the map, without what depends on traffic or on who leads. */
    static ObjectNode shownBy(Larder router) {
        JsonNode cluster = router.api("cluster");
        ObjectNode shown = (ObjectNode) router.api("ring");
        shown.put("moving_share", cluster.at("/move/share").asDouble());
        ArrayNode nodes = shown.putArray("nodes");
        cluster.path("nodes").forEach(node -> nodes.add(((ObjectNode) node).retain("name", "rack", "state", "share")));
        return shown;
    }
}
