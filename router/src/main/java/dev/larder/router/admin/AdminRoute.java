package dev.larder.router.admin;

import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** The routes of the admin API. Requests are matched against this table, and the manual's reference is made from it. */
public enum AdminRoute {
    HEALTH(
            "GET /healthz",
            "Answers 200 if the router can serve, and else 503 with the reason. It is also 503 while this router cannot reach a node that the others can."),
    CLUSTER(
            "GET /api/v1/cluster",
            "`{epoch, leader, problem, adaptive, needs_token, connections, scheme, rack, traffic, backups, move, nodes: [{name, address, rack, state, share, requests_per_s, hit_rate, cost, items, used_bytes, limit_bytes, evictions, evictions_per_s, evicted_age_s, connections}]}`"),
    ADD(
            "POST /api/v1/nodes",
            "Adds the node in `{\"address\": \"[name=]host:port[@rack]\"}`. The node is listed when the call returns."),
    DRAIN("DELETE /api/v1/nodes/{name}", "Drains a node. It leaves the list once it is empty."),
    CANCEL(
            "POST /api/v1/nodes/{name}/cancel",
            "Calls off the adding or draining of a node, or another move of its keys. Answers 409 if there is none."),
    HOT_KEYS("GET /api/v1/hot-keys", "`{keys: [{key, reads_per_s, writes_per_s, node, copied}]}`"),
    DECISIONS("GET /api/v1/decisions", "The last 200 decisions with their reasons, as `{decisions: [{time, text}]}`."),
    RING(
            "GET /api/v1/ring",
            "`{rings: [{pool, nodes, owners, targets}]}`. For each of 1,440 equal slices, it gives the index of the owner now and after the move."),
    HISTORY(
            "GET /api/v1/history[/{time_ms}]",
            "A point for each second of the last 15 minutes, after that time: `{points: [{time_ms, requests_per_s, errors_per_s, hit_rate, evictions_per_s, connections, p50_us, p99_us, bytes_within_rack_per_s, bytes_across_racks_per_s}]}`"),
    HISTORY_BY_MINUTE("GET /api/v1/history/minutes[/{time_ms}]", "The same for each minute of the last day."),
    PREFIXES(
            "GET /api/v1/prefixes",
            "`{warning, prefixes: [{prefix, is_prefix, items, bytes, gets_per_s, hit_rate, evictions_per_s, size_p50, size_p99, ttl_p50_s, ttl_p99_s, items_without_ttl}]}`. `is_prefix` is false for keys that are grouped by their shape."),
    DELETE_PREFIX("DELETE /api/v1/prefixes/{prefix}", "Removes the keys with this prefix, which is percent-encoded."),
    MISS_CURVE(
            "GET /api/v1/miss-curve",
            "`{bytes, summary, points: [{bytes, miss_ratio}]}`. There are no points before 100 reads."),
    KEY("GET /api/v1/keys/{key}", "`{key, node, type, bytes, flags, ttl_s, idle_s, value_start}`"),
    DELETE_KEY("DELETE /api/v1/keys/{key}", "Deletes the key."),
    SLOW_REQUESTS(
            "GET /api/v1/slow-requests",
            "`{requests: [{time, duration_ms, command, key, client, node, cause}]}`, the newest first."),
    LOG_STATUS("GET /api/v1/request-log", "`{on, sample, hash_keys, rows, dropped, file}`"),
    START_LOG("POST /api/v1/request-log", "Starts the request log, with `{\"sample\": 0.01, \"hash_keys\": false}`."),
    STOP_LOG("DELETE /api/v1/request-log", "Stops the request log."),
    LOG_ROWS(
            "GET /api/v1/request-log/rows/{cursor}",
            "`{next, lost, csv}`, with the rows from that number on. The last 65,536 are kept.");

    public final String method;
    public final String path;
    public final String description;
    private final Pattern pattern;

    AdminRoute(String request, String description) {
        String[] words = request.split(" ", 2);
        method = words[0];
        path = words[1];
        this.description = description;
        pattern = Pattern.compile(
                path.replaceAll("\\[(.*)]", "(?:$1)?")
                        .replaceAll("\\{(time_ms|cursor)}", "([0-9]{1,18})")
                        .replace("{name}", "([^/]*)")
                        .replaceAll("\\{(key|prefix)}", "(.*)"),
                Pattern.DOTALL);
    }

    /** Whether it changes something or shows what is stored, and so needs the admin token. */
    public boolean isPrivileged() {
        return !method.equals("GET") || this == KEY || this == LOG_STATUS || this == LOG_ROWS;
    }

    /** The part of the path that stands for the placeholder, which may be empty. Null if the path is another route's. */
    @Nullable
    String argumentIn(String requested) {
        Matcher match = pattern.matcher(requested);
        if (!match.matches()) {
            return null;
        }
        return match.groupCount() == 0 || match.group(1) == null ? "" : match.group(1);
    }
}
