package dev.larder.router;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import dev.larder.net.HttpEndpoint;
import dev.larder.net.HttpEndpoint.Request;
import dev.larder.net.HttpEndpoint.Response;
import dev.larder.routing.Pool;
import dev.larder.routing.RemoteNode;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The router's HTTP routes. */
final class AdminApi implements HttpEndpoint.Routes {
    private static final double MISS_WEIGHT = 0.5;

    private final Pool pool;
    private final LoadMeter meter;

    AdminApi(Pool pool, LoadMeter meter) {
        this.pool = pool;
        this.meter = meter;
    }

    @Override
    public @Nullable Response answer(Request request) {
        Response response = switch (request.path()) {
            case "/healthz" ->
                pool.nodes().stream().anyMatch(RemoteNode::isReachable)
                        ? Response.text(200, "ok")
                        : Response.text(503, "no node is reachable");
            case "/api/v1/cluster" -> cluster();
            default -> null;
        };
        return response == null || request.method().equals("GET") ? response : Response.text(405, "use GET");
    }

    private Response cluster() {
        List<LoadMeter.Load> loads = meter.loads();
        double[] shares = pool.partition().ring().shares(loads.size());
        double busiest = loads.stream()
                .mapToDouble(LoadMeter.Load::requestsPerSecond)
                .max()
                .orElseThrow();
        var cluster = JsonNodeFactory.instance.objectNode().put("epoch", 1);
        var nodes = cluster.putArray("nodes");
        for (int i = 0; i < loads.size(); i++) {
            RemoteNode node = pool.nodes().get(i);
            LoadMeter.Load load = loads.get(i);
            double usage = busiest == 0 ? 0 : load.requestsPerSecond() / busiest;
            nodes.addObject()
                    .put("name", node.address().name())
                    .put("address", node.address().address())
                    .put(
                            "rack",
                            node.address().rack().isEmpty()
                                    ? null
                                    : node.address().rack())
                    .put("state", node.isReachable() ? "active" : "down")
                    .put("share", shares[i])
                    .put("requests_per_s", load.requestsPerSecond())
                    .put("hit_rate", load.hitRate())
                    .put("cost", MISS_WEIGHT * (1 - load.hitRate()) + (1 - MISS_WEIGHT) * usage);
        }
        return new Response(200, "application/json", (cluster + "\n").getBytes(UTF_8));
    }
}
