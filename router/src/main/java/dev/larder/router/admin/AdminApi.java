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
import dev.larder.routing.NodeAddress;
import java.io.IOException;
import java.security.MessageDigest;
import java.util.ArrayList;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import org.jspecify.annotations.Nullable;

/** The router's HTTP routes. */
public final class AdminApi implements HttpEndpoint.Routes {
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
    public CompletableFuture<@Nullable Response> answer(Request request) {
        var methods = new ArrayList<String>();
        for (AdminRoute route : AdminRoute.values()) {
            String argument = route.argumentIn(request.bytePath());
            if (argument != null && route.method.equals(request.method())) {
                return Futures.done()
                        .thenCompose(_ -> run(route, argument, request))
                        .<@Nullable Response>handle(
                                (response, failure) -> failure == null ? response : refusal(failure));
            }
            if (argument != null) {
                methods.add(route.method);
            }
        }
        return completedFuture(
                methods.isEmpty() ? null : refusal(new Cluster.Refusal(405, "use " + String.join(" or ", methods))));
    }

    /** The argument has one character for each byte. */
    private CompletableFuture<Response> run(AdminRoute route, String argument, Request request) {
        if (route.isPrivileged()) {
            authorise(request);
        }
        return switch (route) {
            case HEALTH -> completedFuture(health());
            case CLUSTER -> ok(report.status());
            case ADD -> completedFuture(add(request.body()));
            case DRAIN -> completedFuture(drain(InsightRoutes.text(argument)));
            case CANCEL -> completedFuture(cancel(InsightRoutes.text(argument)));
            case HOT_KEYS -> ok(report.hotKeys());
            case DECISIONS -> ok(report.decisions());
            case RING -> ok(report.rings());
            case HISTORY -> ok(insight.seconds().since(number(argument)));
            case HISTORY_BY_MINUTE -> ok(insight.minutes().since(number(argument)));
            case PREFIXES -> ok(insight.prefixes());
            case DELETE_PREFIX ->
                ok(keys.deletePrefix(argument)
                        .whenComplete((_, _) -> insight.insight().forgetPrefixes()));
            case MISS_CURVE -> ok(insight.missCurve());
            case KEY -> ok(keys.lookUp(argument));
            case DELETE_KEY -> ok(keys.delete(argument));
            case SLOW_REQUESTS -> ok(insight.slowRequests());
            case LOG_STATUS -> ok(logRoutes.status());
            case START_LOG -> ok(logRoutes.start(request.body()));
            case STOP_LOG -> ok(logRoutes.stop());
            case LOG_ROWS -> ok(logRoutes.rows(number(argument)));
        };
    }

    private static long number(String digits) {
        return digits.isEmpty() ? 0 : Long.parseLong(digits);
    }

    private static CompletableFuture<Response> ok(ObjectNode body) {
        return ok(completedFuture(body));
    }

    private static CompletableFuture<Response> ok(CompletableFuture<ObjectNode> body) {
        return body.thenApply(done -> json(200, done));
    }

    private static Response refusal(Throwable failure) {
        return switch (Futures.cause(failure)) {
            case Cluster.Refusal refusal -> error(refusal.status, refusal);
            case IOException unreachable -> error(503, unreachable);
            case StartupException damaged -> error(503, damaged);
            default -> throw new CompletionException(failure);
        };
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
