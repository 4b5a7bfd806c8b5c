package dev.larder.acceptance.cluster;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.larder.acceptance.fixture.Poll;
import dev.larder.acceptance.fixture.Ports;
import dev.larder.acceptance.fixture.ServerProcess;
import dev.larder.acceptance.fixture.Text;
import dev.larder.acceptance.fixture.Wire;
import dev.larder.acceptance.operations.BasicAuth;
import dev.larder.acceptance.operations.BinaryPacket;
import dev.larder.acceptance.resp.Resp;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Base64;
import java.util.Collections;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SecrecyTest {
    private static final String CLIENT_PASSWORD = "quince-of-clients";
    private static final String NODE_PASSWORD = "medlar-of-nodes";
    private static final String ETCD_PASSWORD = "damson-of-etcd";
    private static final String TOKEN = "greengage-of-admins";
    private static final String WRONG = "sloe-of-nobody";
    private static final List<String> ROUTES = List.of(
            "/",
            "/metrics",
            "/healthz",
            "/api/v1/cluster",
            "/api/v1/hot-keys",
            "/api/v1/decisions",
            "/api/v1/request-log",
            "/api/v1/request-log/rows/0");

    @AutoClose
    private final Testbed bed = new Testbed();

    @TempDir
    private Path folder;

    private final StringBuilder shown = new StringBuilder();

    @Test
    void noSecretReachesALogAStatisticOrAPage() throws IOException {
        Etcd etcd = bed.etcd();
        post(etcd, "auth/user/add", "{\"name\": \"root\", \"password\": \"" + ETCD_PASSWORD + "\"}");
        post(etcd, "auth/role/add", "{\"name\": \"root\"}");
        post(etcd, "auth/user/grant", "{\"user\": \"root\", \"role\": \"root\"}");
        post(etcd, "auth/enable", "{}");
        String nodeLogin = file("node", "ann:" + NODE_PASSWORD);
        int nodeHttpPort = Ports.free();
        ServerProcess node = bed.own(ServerProcess.node(listening(nodeHttpPort, "-Y", nodeLogin)));
        int httpPort = Ports.free();
        Path requests = folder.resolve("requests.csv");
        List<String> flags = new ArrayList<>(List.of("--etcd", etcd.url(), "--timeout", "10s"));
        Collections.addAll(flags, "-Y", file("users", "ann:" + CLIENT_PASSWORD), "--node-auth-file", nodeLogin);
        Collections.addAll(flags, "--etcd-auth-file", file("etcd", "root:" + ETCD_PASSWORD));
        Collections.addAll(flags, "--admin-token-file", file("token", TOKEN));
        Collections.addAll(flags, "--request-log", requests.toString(), "--request-log-sample", "1");
        ServerProcess router =
                bed.own(ServerProcess.router(List.of(node), listening(httpPort, flags.toArray(String[]::new))));

        question(router, httpPort, CLIENT_PASSWORD);
        question(node, nodeHttpPort, NODE_PASSWORD);
        ROUTES.forEach(route -> shown.append(ask(httpPort, "GET", route, "Authorization: Bearer " + TOKEN)));
        shown.append(router.log()).append(node.log());

        assertThat(shown)
                .contains("listening on", "STAT maxconns", "redis_version", "\"epoch\"")
                .doesNotContain(CLIENT_PASSWORD, NODE_PASSWORD, ETCD_PASSWORD, TOKEN, WRONG, peerSecret(etcd))
                .doesNotContain(base64("ann:" + CLIENT_PASSWORD), base64("ann:" + NODE_PASSWORD));
    }

    @Test
    void aChangeWithAForeignHostOrOriginIsRefused() {
        Admin admin = bed.router(bed.memcached(2), Testbed.PATIENT).admin();
        String own = "Host: " + Ports.address(admin.port());
        String drain = "/api/v1/nodes/node0";

        for (String headers : List.of(
                "Host: shop.example",
                "Host: 127.0.0.1.shop.example",
                "Host: shop.example\r\nOrigin: http://shop.example",
                own + "\r\nOrigin: http://shop.example",
                own + "\r\nOrigin: http://127.0.0.1:1",
                own + "\r\nOrigin: null")) {
            assertThat(ask(admin.port(), "DELETE", drain, headers)).as(headers).startsWith("HTTP/1.1 403");
            assertThat(ask(admin.port(), "GET", "/api/v1/cluster", headers))
                    .as(headers)
                    .startsWith("HTTP/1.1 403");
        }
        assertThat(admin.states()).containsEntry("node0", "active");
        assertThat(ask(admin.port(), "DELETE", drain, own + "\r\nOrigin: " + admin.url()))
                .startsWith("HTTP/1.1 202");
    }

    /** Logs in wrongly and rightly in every protocol, and keeps all that the server says about itself. */
    private void question(ServerProcess server, int httpPort, String password) {
        try (Wire text = server.connect()) {
            shown.append(Text.set(text, "login", "ann " + WRONG));
        }
        try (Wire binary = server.connect()) {
            shown.append(BinaryPacket.ask(binary, BinaryPacket.SASL_AUTH, "PLAIN", "\0ann\0" + WRONG));
        }
        try (Wire text = server.connect()) {
            assertThat(Text.set(text, "login", "ann " + password)).isEqualTo("STORED");
            Poll.until("a write is stored", () -> Text.set(text, "key", "value").equals("STORED"));
            for (String group : List.of("", "settings", "conns", "items", "slabs")) {
                Text.stats(text, "stats " + group).forEach((name, value) -> shown.append("STAT " + name + " " + value));
            }
        }
        try (var resp = new Resp(new Wire(server.respPort()))) {
            shown.append(resp.ask("AUTH", "ann", WRONG)).append(resp.ask("HELLO", "3", "AUTH", "ann", WRONG));
            assertThat(resp.ask("AUTH", "ann", password)).isEqualTo("+OK");
            shown.append(resp.ask("INFO", "everything")).append(resp.ask("CLIENT", "INFO"));
            shown.append(resp.ask("CONFIG", "GET", "*")).append(resp.ask("CONFIG", "GET", "requirepass"));
        }
        Poll.until("HTTP is served", () -> Ports.accepts(httpPort));
        for (String route : ROUTES) {
            shown.append(BasicAuth.get(httpPort, route, "ann:" + WRONG))
                    .append(ask(httpPort, "GET", route, "Authorization: Bearer " + WRONG))
                    .append(BasicAuth.get(httpPort, route, "ann:" + password));
        }
    }

    private static String peerSecret(Etcd etcd) throws IOException {
        String token = post(etcd, "auth/authenticate", "{\"name\": \"root\", \"password\": \"" + ETCD_PASSWORD + "\"}")
                .path("token")
                .asText();
        String range = "{\"key\": \"%s\", \"range_end\": \"%s\"}"
                .formatted(base64("/larder/routers/"), base64("/larder/routers0"));
        String entry = post(etcd, "kv/range", range, "Authorization", token)
                .at("/kvs/0/value")
                .asText();
        return new ObjectMapper()
                .readTree(Base64.getDecoder().decode(entry))
                .required("secret")
                .asText();
    }

    private static JsonNode post(Etcd etcd, String action, String body, String... headers) throws IOException {
        HttpRequest.Builder request = HttpRequest.newBuilder(URI.create(etcd.url() + "/v3/" + action))
                .POST(HttpRequest.BodyPublishers.ofString(body));
        try (HttpClient http =
                HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build()) {
            HttpResponse<String> response = http.sendAsync(
                            (headers.length == 0 ? request : request.headers(headers)).build(),
                            HttpResponse.BodyHandlers.ofString())
                    .join();
            assertThat(response.statusCode()).as(response.body()).isEqualTo(200);
            return new ObjectMapper().readTree(response.body());
        }
    }

    private static String ask(int port, String method, String path, String headers) {
        try (var wire = new Wire(port)) {
            wire.send(method + " " + path + " HTTP/1.1\r\n" + headers + "\r\nConnection: close\r\n\r\n");
            return wire.readToEnd();
        }
    }

    private static String[] listening(int httpPort, String... flags) {
        return Stream.concat(
                        Stream.of("-v", "-t", "1", "--resp-port", "" + Ports.free(), "--http-port", "" + httpPort),
                        Stream.of(flags))
                .toArray(String[]::new);
    }

    private String file(String name, String line) throws IOException {
        return Files.writeString(folder.resolve(name), line + "\n").toString();
    }

    private static String base64(String text) {
        return Base64.getEncoder().encodeToString(text.getBytes(UTF_8));
    }
}
