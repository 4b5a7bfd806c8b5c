package dev.larder.router.admin;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.larder.net.http.HttpEndpoint;
import dev.larder.router.cluster.Cluster;
import dev.larder.routing.log.RequestLog;
import java.io.IOException;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** The routes that switch the request log on and off, and hand its rows to a follower. */
record LogRoutes(RequestLog log) {
    static final String PATH = "/api/v1/request-log";

    private static final Pattern ROWS = Pattern.compile(Pattern.quote(PATH) + "/rows/(\\d{1,18})");
    private static final int MAX_ROWS = 16_384;

    @Nullable
    ObjectNode answer(HttpEndpoint.Request request) {
        Matcher rows = ROWS.matcher(request.path());
        if (rows.matches() && request.method().equals("GET")) {
            RequestLog.Batch batch = log.read(Long.parseLong(rows.group(1)), MAX_ROWS);
            return JsonNodeFactory.instance
                    .objectNode()
                    .put("next", batch.next())
                    .put("lost", batch.lost())
                    .put("csv", RequestLog.HEADER + batch.rows());
        }
        if (!request.path().equals(PATH)) {
            return null;
        }
        switch (request.method()) {
            case "GET" -> {}
            case "POST" -> log.start(settings(request.body()));
            case "DELETE" -> log.stop();
            default -> throw new Cluster.Refusal(405, "use GET, POST or DELETE");
        }
        return status();
    }

    private static RequestLog.Settings settings(byte[] body) {
        try {
            JsonNode wanted = new ObjectMapper().readTree(body);
            JsonNode sample = wanted.path("sample");
            JsonNode hashKeys = wanted.path("hash_keys");
            if (wanted.size() != (sample.isNumber() ? 1 : 0) + (hashKeys.isBoolean() ? 1 : 0) || wanted.isValueNode()) {
                throw new IOException("other fields");
            }
            return new RequestLog.Settings(sample.asDouble(RequestLog.Settings.DEFAULT_SAMPLE), hashKeys.asBoolean());
        } catch (IOException e) {
            throw new Cluster.Refusal(400, "expected JSON such as {\"sample\": 0.01, \"hash_keys\": false}");
        } catch (IllegalArgumentException e) {
            throw new Cluster.Refusal(400, String.valueOf(e.getMessage()));
        }
    }

    private ObjectNode status() {
        RequestLog.Settings settings = log.settings();
        return JsonNodeFactory.instance
                .objectNode()
                .put("on", settings != null)
                .put("sample", settings == null ? 0 : settings.sample())
                .put("hash_keys", settings != null && settings.hashKeys())
                .put("rows", log.rows())
                .put("dropped", log.dropped())
                .put("file", Objects.toString(log.path(), null));
    }
}
