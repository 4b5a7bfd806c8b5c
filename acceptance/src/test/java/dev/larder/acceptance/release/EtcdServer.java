package dev.larder.acceptance.release;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.larder.acceptance.fixture.DebianPackage;
import dev.larder.acceptance.fixture.Ports;
import dev.larder.acceptance.fixture.Program;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Base64;
import java.util.Collections;
import java.util.List;
import java.util.SortedMap;
import java.util.TreeMap;

/** An etcd of one member, whose keys a test reads and writes. */
final class EtcdServer implements AutoCloseable {
    private final int port = Ports.free();
    private final Program program;
    private final HttpClient http =
            HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();

    EtcdServer() {
        String peer = "http://" + Ports.address(Ports.free());
        List<String> command = new ArrayList<>(List.of(DebianPackage.ETCD.require(), "--name", "only"));
        Collections.addAll(
                command, "--data-dir", Program.newDirectory("etcd-data").toString());
        Collections.addAll(command, "--listen-client-urls", url(), "--advertise-client-urls", url());
        Collections.addAll(command, "--listen-peer-urls", peer, "--initial-advertise-peer-urls", peer);
        Collections.addAll(command, "--initial-cluster", "only=" + peer);
        Collections.addAll(command, "--heartbeat-interval", "20", "--election-timeout", "200");
        program = new Program(command);
        program.await(
                "etcd serves",
                () -> program.output().contains("ready to serve client requests") && Ports.accepts(port));
    }

    String url() {
        return "http://" + Ports.address(port);
    }

    /** Returns the revision of the write. */
    long put(String key, String value) {
        return call("put", key(key).put("value", value.getBytes(UTF_8)))
                .at("/header/revision")
                .asLong();
    }

    void delete(String key) {
        call("deleterange", key(key));
    }

    SortedMap<String, String> entries() {
        return entriesAt(0);
    }

    /** Revision 0 is the latest. */
    SortedMap<String, String> entriesAt(long revision) {
        SortedMap<String, String> entries = new TreeMap<>();
        call("range", key("\0").put("range_end", new byte[1]).put("revision", revision))
                .path("kvs")
                .forEach(entry -> entries.put(decode(entry.path("key")), decode(entry.path("value"))));
        return entries;
    }

    private static ObjectNode key(String key) {
        return Release.JSON.createObjectNode().put("key", key.getBytes(UTF_8));
    }

    private static String decode(JsonNode base64) {
        return new String(Base64.getDecoder().decode(base64.asText()), UTF_8);
    }

    private JsonNode call(String method, ObjectNode body) {
        HttpRequest request = HttpRequest.newBuilder(URI.create(url() + "/v3/kv/" + method))
                .timeout(Duration.ofSeconds(30))
                .POST(HttpRequest.BodyPublishers.ofString(body.toString()))
                .build();
        HttpResponse<String> response =
                http.sendAsync(request, HttpResponse.BodyHandlers.ofString()).join();
        assertThat(response.statusCode()).as(response.body()).isEqualTo(200);
        return Release.parse(response.body());
    }

    @Override
    public void close() {
        http.close();
        program.close();
    }
}
