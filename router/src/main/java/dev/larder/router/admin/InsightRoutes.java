package dev.larder.router.admin;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.larder.net.server.SlowLog;
import dev.larder.protocol.SlowRequest;
import dev.larder.router.insight.Insight;
import dev.larder.router.insight.KeyGroup;
import dev.larder.router.insight.PrefixTable;
import dev.larder.router.metrics.History;
import java.time.Instant;
import java.util.Map;
import java.util.concurrent.CompletableFuture;

/** The admin API's answers about what the cache holds and how it has done. */
public record InsightRoutes(Insight insight, SlowLog slowLog, History seconds, History minutes) {
    CompletableFuture<ObjectNode> missCurve() {
        return insight.missCurve().thenApply(forecast -> {
            ObjectNode report = object().put("bytes", forecast.bytes()).put("summary", forecast.summary());
            var points = report.putArray("points");
            forecast.points()
                    .forEach(point ->
                            points.addObject().put("bytes", point.bytes()).put("miss_ratio", point.missRatio()));
            return report;
        });
    }

    CompletableFuture<ObjectNode> prefixes() {
        return insight.prefixes().thenApply(table -> {
            ObjectNode report = object().put("warning", table.warning());
            var prefixes = report.putArray("prefixes");
            for (Map.Entry<KeyGroup, PrefixTable.Row> entry : table.rows()) {
                PrefixTable.Row row = entry.getValue();
                prefixes.addObject()
                        .put("prefix", text(entry.getKey().text()))
                        .put("is_prefix", entry.getKey().isPrefix())
                        .put("items", Math.round(row.items))
                        .put("bytes", Math.round(row.bytes))
                        .put("gets_per_s", row.getsPerSecond)
                        .put("hit_rate", row.getsPerSecond == 0 ? null : row.hitsPerSecond / row.getsPerSecond)
                        .put("evictions_per_s", table.hasEvictions() ? row.evictionsPerSecond : null)
                        .put("size_p50", row.sizes.median())
                        .put("size_p99", row.sizes.p99())
                        .put("ttl_p50_s", row.ttlSeconds.median())
                        .put("ttl_p99_s", row.ttlSeconds.p99())
                        .put("items_without_ttl", Math.round(row.itemsWithoutTtl));
            }
            return report;
        });
    }

    ObjectNode slowRequests() {
        ObjectNode report = object();
        var requests = report.putArray("requests");
        for (SlowRequest slow : slowLog.newestFirst()) {
            requests.addObject()
                    .put("time", Instant.ofEpochMilli(slow.unixMillis()).toString())
                    .put("duration_ms", slow.micros() / 1000)
                    .put("command", slow.command())
                    .put("key", text(slow.key()))
                    .put("client", slow.client())
                    .put("node", slow.node().isEmpty() ? null : slow.node())
                    .put("cause", slow.cause());
        }
        return report;
    }

    /** Bytes, one to a character, read as UTF-8. */
    static String text(String bytes) {
        return new String(bytes.getBytes(ISO_8859_1), UTF_8);
    }

    private static ObjectNode object() {
        return JsonNodeFactory.instance.objectNode();
    }
}
