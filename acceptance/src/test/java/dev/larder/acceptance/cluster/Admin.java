package dev.larder.acceptance.cluster;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.larder.acceptance.fixture.Poll;
import dev.larder.acceptance.fixture.Ports;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URI;
import java.net.URLEncoder;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** A router's admin API. */
record Admin(int port) {
    private static final HttpClient HTTP =
            HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();
    private static final ObjectMapper JSON = new ObjectMapper();

    String url() {
        return "http://" + Ports.address(port);
    }

    JsonNode cluster() {
        return get("cluster");
    }

    JsonNode get(String path) {
        HttpResponse<String> response = send(request(path));
        assertThat(response.statusCode()).as(response.body()).isEqualTo(200);
        try {
            return JSON.readTree(response.body());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** Each node's state, by name. */
    Map<String, String> states() {
        return cluster()
                .path("nodes")
                .valueStream()
                .collect(Collectors.toMap(
                        node -> node.path("name").asText(),
                        node -> node.path("state").asText()));
    }

    boolean leads() {
        return cluster().path("leader").asBoolean();
    }

    HttpResponse<String> tryAdd(String node, String... headers) {
        return send(request("nodes", headers)
                .header("Content-Type", "application/json")
                .POST(HttpRequest.BodyPublishers.ofString(
                        JSON.createObjectNode().put("address", node).toString())));
    }

    HttpResponse<String> tryDrain(String name, String... headers) {
        return send(request("nodes/" + URLEncoder.encode(name, UTF_8), headers).DELETE());
    }

    HttpResponse<String> tryCancel(String name) {
        return call("POST", "nodes/" + URLEncoder.encode(name, UTF_8) + "/cancel", "");
    }

    HttpResponse<String> call(String method, String path, String body, String... headers) {
        return send(request(path, headers)
                .header("Content-Type", "application/json")
                .method(method, HttpRequest.BodyPublishers.ofString(body)));
    }

    void add(String node) {
        HttpResponse<String> response = tryAdd(node);
        assertThat(response.statusCode()).as(response.body()).isEqualTo(201);
    }

    void drain(String name) {
        HttpResponse<String> response = tryDrain(name);
        assertThat(response.statusCode()).as(response.body()).isEqualTo(202);
    }

    void cancel(String name) {
        HttpResponse<String> response = tryCancel(name);
        assertThat(response.statusCode()).as(response.body()).isEqualTo(202);
    }

    void awaitProblem(String... parts) {
        await(
                "the problem says " + List.of(parts),
                cluster -> Stream.of(parts).allMatch(cluster.path("problem").asText()::contains));
    }

    void awaitState(String name, String state) {
        await(
                name + " is " + state,
                cluster -> cluster.path("nodes")
                        .valueStream()
                        .anyMatch(node -> node.path("name").asText().equals(name)
                                && node.path("state").asText().equals(state)));
    }

    /** Waits until there are this many nodes, all active, and nothing moves. */
    void awaitSettled(int nodes) {
        await(nodes + " nodes are active", cluster -> cluster.path("nodes").size() == nodes && isSettled(cluster));
    }

    static boolean isSettled(JsonNode cluster) {
        return !cluster.hasNonNull("move")
                && cluster.path("nodes").findValuesAsText("state").stream().allMatch("active"::equals);
    }

    void await(String what, Predicate<JsonNode> condition) {
        try {
            Poll.until(what, Duration.ofSeconds(60 + Ledger.KEYS / 2000), () -> condition.test(cluster()));
        } catch (AssertionError e) {
            throw new AssertionError(e.getMessage() + "\n" + cluster() + "\n" + get("decisions"), e);
        }
    }

    private HttpRequest.Builder request(String path, String... headers) {
        HttpRequest.Builder request =
                HttpRequest.newBuilder(URI.create(url() + "/api/v1/" + path)).timeout(Duration.ofSeconds(30));
        return headers.length == 0 ? request : request.headers(headers);
    }

    private static HttpResponse<String> send(HttpRequest.Builder request) {
        return HTTP.sendAsync(request.build(), HttpResponse.BodyHandlers.ofString())
                .join();
    }
}
