package dev.larder.cli;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;

/** The admin API's answers, written for people. */
final class ClusterReports {
    private ClusterReports() {}

    static String status(JsonNode cluster) {
        var table = new Columns(4, "NAME", "ADDRESS", "RACK", "STATE", "SHARE", "REQUESTS/S", "HIT RATE", "COST");
        for (JsonNode node : cluster.path("nodes")) {
            table.add(
                    word(node.path("name")),
                    word(node.path("address")),
                    word(node.path("rack")),
                    word(node.path("state")),
                    percent(node.path("share")),
                    number("%.0f", node.path("requests_per_s")),
                    percent(node.path("hit_rate")),
                    number("%.2f", node.path("cost")));
        }
        var lines = new ArrayList<String>();
        lines.add("Epoch " + cluster.path("epoch").asLong()
                + (cluster.path("leader").asBoolean() ? "; this router leads." : "."));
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
                    word(key.path("key")),
                    word(key.path("node")),
                    key.path("copied").asBoolean() ? "yes" : "no",
                    number("%.0f", key.path("reads_per_s")),
                    number("%.0f", key.path("writes_per_s")));
        }
        return table.toString();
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
