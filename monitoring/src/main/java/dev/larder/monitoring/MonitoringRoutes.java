package dev.larder.monitoring;

import dev.larder.net.http.HttpEndpoint;
import dev.larder.net.stats.Metric;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Adds {@code /metrics}, and perhaps the dashboard, to a process's own routes. */
public record MonitoringRoutes(HttpEndpoint.Routes own, Supplier<List<Metric>> metrics, boolean hasDashboard)
        implements HttpEndpoint.Routes {
    @Override
    public CompletableFuture<HttpEndpoint.@Nullable Response> answer(HttpEndpoint.Request request) {
        return own.answer(request).thenApply(response -> orMonitoring(response, request));
    }

    private HttpEndpoint.@Nullable Response orMonitoring(
            HttpEndpoint.@Nullable Response response, HttpEndpoint.Request request) {
        if (response != null || !request.method().equals("GET")) {
            return response;
        }
        if (request.path().equals("/metrics")) {
            return Exposition.of(metrics.get());
        }
        return hasDashboard ? Dashboard.file(request.path()) : null;
    }

    @Override
    public boolean acceptsToken(String token) {
        return own.acceptsToken(token);
    }
}
