package dev.larder.monitoring;

import static java.util.Objects.requireNonNull;

import dev.larder.net.http.HttpEndpoint;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The dashboard's files. They are listed, so that no path can reach anything else in the jars. */
final class Dashboard {
    private static final String OWN = "dev/larder/monitoring/";
    private static final String UPLOT = "META-INF/resources/webjars/uplot/1.6.30/dist/";
    private static final Map<String, String> TYPES =
            Map.of("html", "text/html", "css", "text/css", "js", "text/javascript", "svg", "image/svg+xml");

    private Dashboard() {}

    static HttpEndpoint.@Nullable Response file(String path) {
        String resource = switch (path) {
            case "/" -> OWN + "index.html";
            case "/dashboard.css",
                    "/dashboard.js",
                    "/api.js",
                    "/charts.js",
                    "/contents.js",
                    "/curve.js",
                    "/ring.js",
                    "/format.js",
                    "/icon.svg" -> OWN + path.substring(1);
            case "/uPlot.esm.js", "/uPlot.min.css" -> UPLOT + path.substring(1);
            default -> null;
        };
        if (resource == null) {
            return null;
        }
        try (InputStream in = requireNonNull(Dashboard.class.getClassLoader().getResourceAsStream(resource))) {
            String type = TYPES.get(resource.substring(resource.lastIndexOf('.') + 1));
            return new HttpEndpoint.Response(200, type + "; charset=utf-8", in.readAllBytes());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
