package dev.larder.cli.cluster;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;

/** The admin API's answers, written for people. */
final class ClusterReports {
    private ClusterReports() {}

    static String status(JsonNode cluster) {
        var table = new Columns(
                4,
                "NAME",
                "ADDRESS",
                "RACK",
                "STATE",
                "SHARE",
                "REQUESTS/S",
                "HIT RATE",
                "COST",
                "EVICTIONS/S",
                "EVICTED AGE",
                "CONNECTIONS");
        for (JsonNode node : cluster.path("nodes")) {
            table.add(
                    word(node.path("name")),
                    word(node.path("address")),
                    word(node.path("rack")),
                    word(node.path("state")),
                    percent(node.path("share")),
                    number("%.0f", node.path("requests_per_s")),
                    percent(node.path("hit_rate")),
                    number("%.2f", node.path("cost")),
                    number("%.0f", node.path("evictions_per_s")),
                    time(node.path("evicted_age_s")),
                    number("%.0f", node.path("connections")));
        }
        var lines = new ArrayList<String>();
        lines.add("Epoch " + cluster.path("epoch").asLong()
                + (cluster.path("leader").asBoolean() ? "; this router leads." : "."));
        if (cluster.has("connections")) {
            lines.add("Clients: " + cluster.path("connections").asLong() + " connections to this router.");
        }
        JsonNode backups = cluster.path("backups");
        if (backups.path("wanted").asInt() > 0) {
            lines.add("Backups: %d of each key; %s."
                    .formatted(
                            backups.path("wanted").asInt(),
                            backups.path("short_share").asDouble() == 0
                                    ? "all are in place"
                                    : percent(backups.path("short_share")) + " of the ring has fewer"));
        }
        lines.addAll(news(cluster));
        lines.add(table.toString());
        return String.join("\n", lines);
    }

    /** A line each for the router's problem and the move under way, if there are any. */
    static List<String> news(JsonNode cluster) {
        var lines = new ArrayList<String>();
        if (cluster.hasNonNull("problem")) {
            lines.add("Problem: " + word(cluster.path("problem")));
        }
        if (cluster.hasNonNull("move")) {
            JsonNode move = cluster.path("move");
            lines.add(String.format(
                    Locale.ROOT,
                    "Moving %s of the ring (%s): %,d keys and %.1f MiB so far.",
                    percent(move.path("share")),
                    word(move.path("phase")),
                    move.path("keys_moved").asLong(),
                    move.path("bytes_moved").asDouble() / (1 << 20)));
        }
        return lines.stream().map(Columns::printable).toList();
    }

    static String hotKeys(JsonNode report) {
        if (report.path("keys").isEmpty()) {
            return "No key is hot.";
        }
        var table = new Columns(3, "KEY", "NODE", "COPIED", "READS/S", "WRITES/S");
        for (JsonNode key : report.path("keys")) {
            table.add(
                    Columns.shortened(word(key.path("key"))),
                    word(key.path("node")),
                    key.path("copied").asBoolean() ? "yes" : "no",
                    number("%.0f", key.path("reads_per_s")),
                    number("%.0f", key.path("writes_per_s")));
        }
        return table.toString();
    }

    static String prefixes(JsonNode report) {
        if (report.path("prefixes").isEmpty()) {
            return "The cache is empty.";
        }
        var table = new Columns(
                1,
                "PREFIX",
                "ITEMS",
                "MEMORY",
                "GETS/S",
                "HIT RATE",
                "EVICTIONS/S",
                "SIZE P50",
                "SIZE P99",
                "TTL P50",
                "TTL P99");
        for (JsonNode row : report.path("prefixes")) {
            table.add(
                    Columns.shortened(word(row.path("prefix"))),
                    number("%,.0f", row.path("items")),
                    size(row.path("bytes")),
                    number("%,.0f", row.path("gets_per_s")),
                    percent(row.path("hit_rate")),
                    number("%,.0f", row.path("evictions_per_s")),
                    size(row.path("size_p50")),
                    size(row.path("size_p99")),
                    time(row.path("ttl_p50_s")),
                    time(row.path("ttl_p99_s")));
        }
        return table.toString();
    }

    static String missCurve(JsonNode report) {
        var table = new Columns(1, "", "MEMORY", "MISSES");
        for (JsonNode point : report.path("points")) {
            double multiple =
                    point.path("bytes").asDouble() / report.path("bytes").asDouble();
            table.add(
                    multiple == 1 ? "today" : String.format(Locale.ROOT, "%.2fx", multiple),
                    size(point.path("bytes")),
                    percent(point.path("miss_ratio")));
        }
        return Columns.printable(word(report.path("summary")))
                + (report.path("points").isEmpty() ? "" : "\n" + table);
    }

    static String slowRequests(JsonNode report) {
        if (report.path("requests").isEmpty()) {
            return "No request has been slow.";
        }
        var table = new Columns(5, "TIME", "COMMAND", "KEY", "NODE", "CAUSE", "MS");
        for (JsonNode slow : report.path("requests")) {
            table.add(
                    word(slow.path("time")),
                    word(slow.path("command")),
                    Columns.shortened(word(slow.path("key"))),
                    word(slow.path("node")),
                    word(slow.path("cause")),
                    number("%.0f", slow.path("duration_ms")));
        }
        return table.toString();
    }

    private static String size(JsonNode bytes) {
        int unit = Math.min(4, (63 - Long.numberOfLeadingZeros(bytes.asLong() | 1)) / 10);
        String name = List.of("B", "KiB", "MiB", "GiB", "TiB").get(unit);
        return bytes.isNumber()
                ? String.format(
                        Locale.ROOT,
                        unit == 0 ? "%.0f %s" : "%.1f %s",
                        bytes.asDouble() / (double) (1L << (10 * unit)),
                        name)
                : "-";
    }

    private static String time(JsonNode seconds) {
        long all = seconds.asLong();
        return !seconds.isNumber()
                ? "-"
                : all < 120
                        ? all + " s"
                        : all < 7200 ? all / 60 + " min" : all < 172_800 ? all / 3600 + " h" : all / 86_400 + " d";
    }

    private static String word(JsonNode value) {
        return value.asText("").isEmpty() ? "-" : value.asText();
    }

    private static String percent(JsonNode fraction) {
        return fraction.isNumber() ? String.format(Locale.ROOT, "%.1f%%", 100 * fraction.asDouble()) : "-";
    }

    private static String number(String form, JsonNode value) {
        return value.isNumber() ? String.format(Locale.ROOT, form, value.asDouble()) : "-";
    }
}
