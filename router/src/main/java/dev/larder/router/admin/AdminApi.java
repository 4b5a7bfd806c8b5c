package dev.larder.router.admin;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.CompletableFuture.completedFuture;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.larder.net.StartupException;
import dev.larder.net.http.HttpEndpoint;
import dev.larder.net.http.HttpEndpoint.Request;
import dev.larder.net.http.HttpEndpoint.Response;
import dev.larder.net.runtime.Futures;
import dev.larder.router.cluster.Cluster;
import dev.larder.router.cluster.Deployment;
import dev.larder.router.metrics.History;
import dev.larder.routing.NodeAddress;
import java.io.IOException;
import java.security.MessageDigest;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** The router's HTTP routes. */
public final class AdminApi implements HttpEndpoint.Routes {
    private static final Pattern HISTORY = Pattern.compile("/api/v1/history(/minutes)?(?:/(\\d{1,18}))?");
    private static final String NODES = "/api/v1/nodes";
    private static final String PREFIXES = "/api/v1/prefixes";
    private static final String KEYS = "/api/v1/keys/";
    private static final Pattern CANCEL = Pattern.compile(NODES + "/([^/]+)/cancel");

    private final Deployment deployment;
    private final LogRoutes logRoutes;
    private final Cluster cluster;
    private final ClusterReport report;
    private final InsightRoutes insight;
    private final KeyRoutes keys;
    private final @Nullable String token;

    public AdminApi(
            Deployment deployment,
            ClusterReport report,
            InsightRoutes insight,
            KeyRoutes keys,
            @Nullable String token) {
        this.deployment = deployment;
        cluster = deployment.cluster();
        logRoutes = new LogRoutes(deployment.log());
        this.report = report;
        this.insight = insight;
        this.keys = keys;
        this.token = token;
    }

    @Override
    public boolean acceptsToken(String offered) {
        return token != null && MessageDigest.isEqual(offered.getBytes(UTF_8), token.getBytes(UTF_8));
    }

    @Override
    public @Nullable Response answer(Request request) {
        try {
            if (request.path().startsWith(LogRoutes.PATH)) {
                authorise(request);
                ObjectNode answer = logRoutes.answer(request);
                return answer == null ? null : json(200, answer);
            }
            Matcher since = HISTORY.matcher(request.path());
            if (since.matches()) {
                History history = since.group(1) == null ? insight.seconds() : insight.minutes();
                return only(
                        "GET",
                        request,
                        () -> json(200, history.since(since.group(2) == null ? 0 : Long.parseLong(since.group(2)))));
            }
            Matcher cancel = CANCEL.matcher(request.path());
            if (cancel.matches()) {
                return only("POST", request, () -> cancel(cancel.group(1)));
            }
            return switch (request.path()) {
                case "/healthz" -> only("GET", request, this::health);
                case "/api/v1/cluster" -> only("GET", request, () -> json(200, report.status()));
                case "/api/v1/hot-keys" -> only("GET", request, () -> json(200, report.hotKeys()));
                case "/api/v1/decisions" -> only("GET", request, () -> json(200, report.decisions()));
                case "/api/v1/ring" -> only("GET", request, () -> json(200, report.rings()));
                case "/api/v1/slow-requests" -> only("GET", request, () -> json(200, insight.slowRequests()));
                case NODES -> only("POST", request, () -> add(request.body()));
                default ->
                    request.path().startsWith(NODES + "/")
                            ? only("DELETE", request, () -> drain(request.path().substring(NODES.length() + 1)))
                            : null;
            };
        } catch (Cluster.Refusal | CompletionException e) {
            return refusal(e);
        }
    }

    @Override
    public CompletableFuture<@Nullable Response> answerLater(Request request) {
        try {
            CompletableFuture<ObjectNode> report = askNodes(request);
            return report == null
                    ? completedFuture(answer(request))
                    : report.handle((body, failure) -> failure == null ? json(200, body) : refusal(failure));
        } catch (Cluster.Refusal e) {
            return completedFuture(refusal(e));
        }
    }

    /** The routes that wait for nodes or other routers. Null for any other. */
    private @Nullable CompletableFuture<ObjectNode> askNodes(Request request) {
        String path = request.bytePath();
        if (path.startsWith(KEYS)) {
            String key = path.substring(KEYS.length());
            authorise(request);
            return request.method().equals("GET") ? keys.lookUp(key) : only("DELETE", request, () -> keys.delete(key));
        }
        if (path.startsWith(PREFIXES + "/")) {
            return only(
                    "DELETE",
                    request,
                    () -> keys.deletePrefix(path.substring(PREFIXES.length() + 1))
                            .whenComplete((_, _) -> insight.insight().forgetPrefixes()));
        }
        return switch (path) {
            case PREFIXES -> only("GET", request, insight::prefixes);
            case "/api/v1/miss-curve" -> only("GET", request, insight::missCurve);
            default -> null;
        };
    }

    private static Response refusal(Throwable failure) {
        return switch (Futures.cause(failure)) {
            case Cluster.Refusal refusal -> error(refusal.status, refusal);
            case IOException unreachable -> error(503, unreachable);
            case StartupException damaged -> error(503, damaged);
            default -> throw new CompletionException(failure);
        };
    }

    private <T> T only(String method, Request request, Supplier<T> route) {
        if (!request.method().equals(method)) {
            throw new Cluster.Refusal(405, "use " + method);
        }
        if (!method.equals("GET")) {
            authorise(request);
        }
        return route.get();
    }

    private void authorise(Request request) {
        if (!request.hasToken() && (token != null || !request.onLoopback())) {
            throw token != null
                    ? new Cluster.Refusal(401, "this needs the admin token, as \"Authorization: Bearer TOKEN\"")
                    : new Cluster.Refusal(
                            403, "this listener is not on loopback, so this needs a router with --admin-token-file");
        }
    }

    private Response health() {
        return deployment.serves()
                ? Response.text(200, "ok")
                : Response.text(503, Objects.requireNonNullElse(deployment.problem(), "no node is reachable"));
    }

    private Response add(byte[] body) {
        NodeAddress node;
        try {
            JsonNode request = new ObjectMapper().readTree(body);
            if (!request.path("address").isTextual()) {
                throw new IOException("no address");
            }
            String name = request.hasNonNull("name") ? request.get("name").asText() + "=" : "";
            String rack = request.hasNonNull("rack") ? "@" + request.get("rack").asText() : "";
            node = NodeAddress.parse(name + request.get("address").asText() + rack);
        } catch (IOException e) {
            throw new Cluster.Refusal(400, "expected JSON such as {\"address\": \"host:11211\"}");
        } catch (IllegalArgumentException e) {
            throw new Cluster.Refusal(400, String.valueOf(e.getMessage()));
        }
        String warning = cluster.add(node).join().orElse(null);
        return json(201, report.status().put("warning", warning));
    }

    private Response drain(String name) {
        String warning = cluster.drain(name).join().orElse(null);
        return json(202, report.status().put("warning", warning));
    }

    private Response cancel(String name) {
        cluster.cancel(name).join();
        return json(202, report.status());
    }

    private static Response json(int status, ObjectNode body) {
        return new Response(status, "application/json", (body + "\n").getBytes(UTF_8));
    }

    private static Response error(int status, Exception cause) {
        return json(status, JsonNodeFactory.instance.objectNode().put("error", cause.getMessage()));
    }
}
