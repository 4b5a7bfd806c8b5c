package dev.larder.acceptance.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.larder.acceptance.fixture.DebianPackage;
import dev.larder.acceptance.fixture.Ports;
import dev.larder.acceptance.fixture.Program;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

/** An etcd of one member, whose data outlives a restart. */
final class Etcd implements AutoCloseable {
    private static final HttpClient HTTP =
            HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();

    private final int port = Ports.free();
    private String url;
    private final List<String> command = new ArrayList<>();
    private Program program;
    private String token = "";

    private Etcd(String scheme, String... flags) {
        url = scheme + "://" + Ports.address(port);
        String peer = "http://" + Ports.address(Ports.free());
        Collections.addAll(command, DebianPackage.ETCD.require(), "--name", "only");
        Collections.addAll(
                command, "--data-dir", Program.newDirectory("etcd-data").toString());
        Collections.addAll(command, "--listen-client-urls", url, "--advertise-client-urls", url);
        Collections.addAll(command, "--listen-peer-urls", peer, "--initial-advertise-peer-urls", peer);
        Collections.addAll(command, "--initial-cluster", "only=" + peer);
        Collections.addAll(command, "--heartbeat-interval", "20", "--election-timeout", "200", "--bcrypt-cost", "4");
        Collections.addAll(command, flags);
        start();
    }

    static Etcd plain(String... flags) {
        return new Etcd("http", flags);
    }

    static Etcd withTls(Path certificate, Path key) {
        return new Etcd("https", "--cert-file", certificate.toString(), "--key-file", key.toString());
    }

    void start() {
        program = new Program(command);
        program.await(
                "etcd serves",
                () -> program.output().contains("ready to serve client requests") && Ports.accepts(port));
    }

    /** The identity is etcd's own, and also the authority for its clients. */
    void restartWithClientCertificates(SelfSigned identity) {
        kill();
        String plain = url;
        url = "https://" + Ports.address(port);
        Collections.replaceAll(command, plain, url);
        Collections.addAll(command, "--cert-file=" + identity.certificate(), "--key-file=" + identity.key());
        Collections.addAll(command, "--client-cert-auth", "--trusted-ca-file=" + identity.certificate());
        start();
    }

    void enableLogins(String rootPassword) {
        call("auth/user/add", root(rootPassword));
        call("auth/role/add", "{\"name\": \"root\"}");
        call("auth/user/grant", "{\"user\": \"root\", \"role\": \"root\"}");
        call("auth/enable", "{}");
    }

    /** Later calls are made as root. */
    void logIn(String rootPassword) {
        token = call("auth/authenticate", root(rootPassword)).path("token").asText();
    }

    private static String root(String password) {
        return "{\"name\": \"root\", \"password\": \"" + password + "\"}";
    }

    /** Counts the writes that were asked for, whether they were refused or not. */
    long raftIndex() {
        return call("maintenance/status", "{}").path("raftIndex").asLong();
    }

    /** Makes a call that must succeed, without TLS. */
    JsonNode call(String path, String body) {
        HttpRequest.Builder request =
                HttpRequest.newBuilder(URI.create(url + "/v3/" + path)).POST(HttpRequest.BodyPublishers.ofString(body));
        if (!token.isEmpty()) {
            request.header("Authorization", token);
        }
        HttpResponse<String> response = HTTP.sendAsync(request.build(), HttpResponse.BodyHandlers.ofString())
                .join();
        assertThat(response.statusCode()).as(response.body()).isEqualTo(200);
        try {
            return new ObjectMapper().readTree(response.body());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    int port() {
        return port;
    }

    String url() {
        return url;
    }

    void signal(String name) {
        program.signal(name);
    }

    void kill() {
        program.close();
    }

    @Override
    public void close() {
        kill();
    }
}
