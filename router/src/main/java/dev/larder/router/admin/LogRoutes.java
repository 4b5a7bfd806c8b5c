package dev.larder.router.admin;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.larder.router.cluster.Cluster;
import dev.larder.routing.log.RequestLog;
import java.io.IOException;
import java.util.Objects;

/** The routes that switch the request log on and off, and hand its rows to a follower. */
record LogRoutes(RequestLog log) {
    private static final int MAX_ROWS = 16_384;

    ObjectNode rows(long cursor) {
        RequestLog.Batch batch = log.read(cursor, MAX_ROWS);
        return JsonNodeFactory.instance
                .objectNode()
                .put("next", batch.next())
                .put("lost", batch.lost())
                .put("csv", RequestLog.HEADER + batch.rows());
    }

    ObjectNode start(byte[] body) {
        log.start(settings(body));
        return status();
    }

    ObjectNode stop() {
        log.stop();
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

    ObjectNode status() {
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
