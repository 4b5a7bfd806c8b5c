package dev.larder.router;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.larder.net.HttpEndpoint;
import dev.larder.net.HttpEndpoint.Request;
import dev.larder.net.HttpEndpoint.Response;
import dev.larder.routing.NodeAddress;
import java.io.IOException;
import java.security.MessageDigest;
import java.util.List;
import java.util.Objects;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The router's HTTP routes. */
final class AdminApi implements HttpEndpoint.Routes {
    private static final String NODES = "/api/v1/nodes";

    private final Deployment deployment;
    private final LogRoutes logRoutes;
    private final Cluster cluster;
    private final LoadMeter meter;
    private final @Nullable String token;

    AdminApi(Deployment deployment, LoadMeter meter, @Nullable String token) {
        this.deployment = deployment;
        cluster = deployment.cluster();
        logRoutes = new LogRoutes(deployment.log());
        this.meter = meter;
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
            return switch (request.path()) {
                case "/healthz" -> only("GET", request, this::health);
                case "/api/v1/cluster" -> only("GET", request, () -> json(200, status()));
                case "/api/v1/hot-keys" -> only("GET", request, this::hotKeys);
                case "/api/v1/decisions" -> only("GET", request, this::decisions);
                case NODES -> only("POST", request, () -> add(request.body()));
                default ->
                    request.path().startsWith(NODES + "/")
                            ? only("DELETE", request, () -> drain(request.path().substring(NODES.length() + 1)))
                            : null;
            };
        } catch (Cluster.Refusal refusal) {
            return json(refusal.status, object().put("error", refusal.getMessage()));
        }
    }

    private Response only(String method, Request request, Supplier<Response> route) {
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
        return cluster.serves() && deployment.site().conflict() == null
                ? Response.text(200, "ok")
                : Response.text(503, Objects.requireNonNullElse(deployment.problem(), "no node is reachable"));
    }

    private ObjectNode status() {
        ObjectNode status = object().put("epoch", cluster.epoch())
                .put("leader", cluster.leads())
                .put("problem", deployment.problem())
                .put("scheme", deployment.scheme().toString())
                .put(
                        "rack",
                        deployment.site().rack().isEmpty()
                                ? null
                                : deployment.site().rack());
        deployment.traffic().forEach(status.putObject("traffic")::put);
        List<Cluster.NodeStatus> members = cluster.nodes();
        double busiest = members.stream()
                .mapToDouble(member -> meter.of(member.node()).requestsPerSecond())
                .max()
                .orElse(0);
        var nodes = status.putArray("nodes");
        for (Cluster.NodeStatus member : members) {
            NodeAddress address = member.node().address();
            LoadMeter.Load load = meter.of(member.node());
            double usage = busiest == 0 ? 0 : load.requestsPerSecond() / busiest;
            nodes.addObject()
                    .put("name", address.name())
                    .put("address", address.address())
                    .put("rack", address.rack().isEmpty() ? null : address.rack())
                    .put("state", member.state())
                    .put("share", member.share())
                    .put("requests_per_s", load.requestsPerSecond())
                    .put("hit_rate", load.hitRate())
                    .put("cost", cluster.alpha() * (1 - load.hitRate()) + (1 - cluster.alpha()) * usage);
        }
        Cluster.MoveStatus move = cluster.move();
        if (move == null) {
            return status.putNull("move");
        }
        status.putObject("move")
                .put("share", move.share())
                .put("phase", move.phase())
                .put("keys_moved", move.keys())
                .put("bytes_moved", move.bytes());
        return status;
    }

    private Response hotKeys() {
        ObjectNode report = object();
        var keys = report.putArray("keys");
        for (Cluster.HotKeyStatus key : cluster.hotKeys()) {
            keys.addObject()
                    .put("key", new String(key.rate().key().getBytes(ISO_8859_1), UTF_8))
                    .put("reads_per_s", key.rate().reads())
                    .put("writes_per_s", key.rate().writes())
                    .put("node", key.node())
                    .put("copied", key.copied());
        }
        return json(200, report);
    }

    private Response decisions() {
        ObjectNode report = object();
        var decisions = report.putArray("decisions");
        cluster.decisions()
                .forEach(decision -> decisions
                        .addObject()
                        .put("time", decision.time().toString())
                        .put("text", decision.text()));
        return json(200, report);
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
        cluster.add(node);
        return json(201, status());
    }

    private Response drain(String name) {
        cluster.drain(name);
        return json(202, status());
    }

    private static ObjectNode object() {
        return JsonNodeFactory.instance.objectNode();
    }

    private static Response json(int status, ObjectNode body) {
        return new Response(status, "application/json", (body + "\n").getBytes(UTF_8));
    }
}
