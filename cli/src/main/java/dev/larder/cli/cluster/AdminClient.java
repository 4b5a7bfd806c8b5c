package dev.larder.cli.cluster;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.MissingNode;
import dev.larder.net.StartupException;
import dev.larder.net.security.Login;
import java.io.IOException;
import java.net.ConnectException;
import java.net.URI;
import java.net.URLEncoder;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpRequest.BodyPublishers;
import java.net.http.HttpResponse;
import java.net.http.HttpTimeoutException;
import java.time.Duration;
import java.util.Base64;
import javax.net.ssl.SSLException;
import org.jspecify.annotations.Nullable;

/** Calls a router's admin API. Every failure is a {@link StartupException} of one line. */
public final class AdminClient implements AutoCloseable {
    private static final Duration TIMEOUT = Duration.ofSeconds(30);

    private final ObjectMapper json = new ObjectMapper();
    private final HttpClient http;
    private final String router;
    private final String flag;
    private final @Nullable String forReads;
    private final @Nullable String forChanges;

    AdminClient(HttpClient http, String router, String flag, @Nullable Login login, @Nullable String token) {
        this.flag = flag;
        this.http = http;
        this.router = router;
        String basic = login == null
                ? null
                : "Basic "
                        + Base64.getEncoder()
                                .encodeToString((login.user() + ":" + login.password()).getBytes(ISO_8859_1));
        forChanges = token == null ? basic : "Bearer " + token;
        forReads = basic == null ? forChanges : basic;
    }

    public JsonNode cluster() throws InterruptedException {
        return report("cluster", "nodes");
    }

    JsonNode hotKeys() throws InterruptedException {
        return report("hot-keys", "keys");
    }

    JsonNode prefixes() throws InterruptedException {
        return report("prefixes", "prefixes");
    }

    JsonNode missCurve() throws InterruptedException {
        return report("miss-curve", "points");
    }

    JsonNode slowRequests() throws InterruptedException {
        return report("slow-requests", "requests");
    }

    /** Over memcached nodes it lists and deletes every key, which takes long. */
    void flushPrefix(String prefix) throws InterruptedException {
        send(request("prefixes/" + encoded(prefix), forChanges)
                .timeout(Duration.ofHours(1))
                .DELETE());
    }

    public JsonNode add(String node) throws InterruptedException {
        String body = json.createObjectNode().put("address", node).toString();
        return send(request("nodes", forChanges)
                .header("Content-Type", "application/json")
                .POST(BodyPublishers.ofString(body)));
    }

    JsonNode drain(String name) throws InterruptedException {
        return send(request(pathOf(name), forChanges).DELETE());
    }

    void cancel(String name) throws InterruptedException {
        send(request(pathOf(name) + "/cancel", forChanges).POST(BodyPublishers.noBody()));
    }

    private static String pathOf(String node) {
        return "nodes/" + encoded(node);
    }

    private static String encoded(String part) {
        return URLEncoder.encode(part, UTF_8).replace("+", "%20");
    }

    public JsonNode requestLog() throws InterruptedException {
        return having("rows", send(request("request-log", forReads)));
    }

    public JsonNode startRequestLog(double sample, boolean hashKeys) throws InterruptedException {
        String body = json.createObjectNode()
                .put("sample", sample)
                .put("hash_keys", hashKeys)
                .toString();
        return having(
                "rows",
                send(request("request-log", forChanges)
                        .header("Content-Type", "application/json")
                        .POST(BodyPublishers.ofString(body))));
    }

    public void stopRequestLog() throws InterruptedException {
        send(request("request-log", forChanges).DELETE());
    }

    public JsonNode requestLogRows(long cursor) throws InterruptedException {
        return having("next", send(request("request-log/rows/" + cursor, forReads)));
    }

    public String router() {
        return router;
    }

    private JsonNode having(String number, JsonNode answer) {
        if (!answer.path(number).isIntegralNumber()) {
            throw new StartupException(router + " is not a Larder router's admin API; check " + flag);
        }
        return answer;
    }

    private JsonNode report(String path, String list) throws InterruptedException {
        JsonNode report = send(request(path, forReads));
        if (!report.path(list).isArray()) {
            throw new StartupException(router + " is not a Larder router's admin API; check --router");
        }
        return report;
    }

    private HttpRequest.Builder request(String path, @Nullable String authorization) {
        HttpRequest.Builder request =
                HttpRequest.newBuilder(URI.create(router + "/api/v1/" + path)).timeout(TIMEOUT);
        return authorization == null ? request : request.header("Authorization", authorization);
    }

    private JsonNode send(HttpRequest.Builder request) throws InterruptedException {
        HttpResponse<String> response;
        try {
            response = http.send(request.build(), HttpResponse.BodyHandlers.ofString());
        } catch (IOException e) {
            throw new StartupException("cannot reach " + router + ": " + Columns.printable(explain(e)), e);
        }
        JsonNode body = parse(response.body());
        int status = response.statusCode();
        if (status / 100 != 2) {
            String error =
                    Columns.printable(body.path("error").asText(router + " answered with HTTP status " + status));
            throw new StartupException(status == 401 ? error + "; see --admin-token-file and --auth-file" : error);
        }
        return body;
    }

    private JsonNode parse(String body) {
        try {
            return json.readTree(body);
        } catch (JsonProcessingException notJson) {
            return MissingNode.getInstance();
        }
    }

    private String explain(IOException failure) {
        return switch (failure) {
            case HttpTimeoutException _ -> "no answer in " + TIMEOUT.toSeconds() + " s";
            case ConnectException _ -> "no connection; " + flag + " takes the address of a router's --http-port";
            case SSLException _ -> failure.getMessage() + "; --ca names who signs the router's certificate";
            default -> failure.getMessage() + "; check the port, and whether it takes http or https";
        };
    }

    @Override
    public void close() {
        http.shutdownNow();
    }
}
