package dev.larder.acceptance.release;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.larder.acceptance.fixture.Ports;
import dev.larder.acceptance.fixture.Program;
import dev.larder.acceptance.fixture.Wire;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

/** A running node or router, with listeners for memcached's protocols, Redis's and HTTP. */
record Larder(Program program, int port, int respPort, int httpPort) implements AutoCloseable {
    private static final HttpClient HTTP =
            HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();

    static Larder start(Build build, String verb, String... flags) {
        int port = Ports.free();
        int respPort = Ports.free();
        int httpPort = Ports.free();
        List<String> command = new ArrayList<>(build.command(verb, "-l", Ports.HOST, "-p", "" + port, "-t", "1"));
        Collections.addAll(command, "--resp-port", "" + respPort, "--http-port", "" + httpPort);
        Collections.addAll(command, flags);
        var program = new Program(command);
        program.await("it listens", () -> Ports.accepts(port) && Ports.accepts(respPort) && Ports.accepts(httpPort));
        return new Larder(program, port, respPort, httpPort);
    }

    boolean serves() {
        return call("GET", "/healthz", "").statusCode() == 200;
    }

    Larder awaitServing() {
        program.await("it serves", this::serves);
        return this;
    }

    Wire connect() {
        return new Wire(port);
    }

    HttpResponse<String> call(String method, String path, String body) {
        HttpRequest request = HttpRequest.newBuilder(URI.create("http://" + Ports.address(httpPort) + path))
                .timeout(Duration.ofSeconds(30))
                .header("Content-Type", "application/json")
                .method(method, HttpRequest.BodyPublishers.ofString(body))
                .build();
        return HTTP.sendAsync(request, HttpResponse.BodyHandlers.ofString()).join();
    }

    JsonNode api(String route) {
        HttpResponse<String> response = call("GET", "/api/v1/" + route, "");
        assertThat(response.statusCode())
                .as("GET /api/v1/%s: %s", route, response.body())
                .isEqualTo(200);
        return Release.parse(response.body());
    }

    void add(String node) {
        HttpResponse<String> response = call("POST", "/api/v1/nodes", "{\"address\": \"" + node + "\"}");
        assertThat(response.statusCode()).as(response.body()).isEqualTo(201);
    }

    void stopCleanly() {
        program.signal("TERM");
        program.awaitExit();
    }

    @Override
    public void close() {
        program.close();
    }
}
