package dev.larder.router;

import dev.larder.net.server.FrontStats;
import dev.larder.net.stats.StatList;
import dev.larder.protocol.Result;
import dev.larder.protocol.Status;
import dev.larder.router.cluster.Deployment;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;

/** A router's {@code stats}: its own process and connections, and the sum over the nodes that answer. */
final class ClusterStats {
    static final Set<String> GROUPS = Set.of("", "settings", "items", "slabs", "sizes", "reset");
    private static final Pattern WHOLE_NUMBER = Pattern.compile("\\d{1,18}");
    /** Sizes, ages and states, for which the largest says more than the sum. */
    private static final Pattern NOT_ADDITIVE = Pattern.compile(
            "(.*:)?(age\\w*|evicted_time|chunk_size|chunks_per_page|hash_power_level|hash_is_expanding|\\w+_running)");

    private ClusterStats() {}

    static Map<String, String> merge(String group, FrontStats front, Deployment deployment, List<Result> nodes) {
        var sums = new LinkedHashMap<String, String>();
        for (Result node : nodes) {
            node.stats.forEach((name, value) -> sums.merge(name, value, (a, b) -> combine(group, name, a, b)));
        }
        StatList own = switch (group) {
            case "" ->
                front.general()
                        .put("larder_nodes", nodes.size())
                        .put(
                                "larder_nodes_up",
                                nodes.stream()
                                        .filter(node -> node.status == Status.OK)
                                        .count());
            case "settings" -> front.settings();
            case "reset" -> {
                front.reset();
                yield new StatList();
            }
            default -> new StatList();
        };
        if (group.isEmpty()) {
            deployment.cluster().stats().forEach(own::put);
            deployment.traffic().forEach((name, count) -> own.put("larder_" + name, count));
        }
        sums.computeIfPresent(
                "active_slabs",
                (_, _) -> Long.toString(sums.keySet().stream()
                        .filter(name -> name.endsWith(":chunk_size"))
                        .count()));
        return own.addMissing(sums).toMap();
    }

    private static String combine(String group, String name, String first, String second) {
        if ((group.equals("settings") && !name.equals("maxbytes"))
                || !WHOLE_NUMBER.matcher(first).matches()
                || !WHOLE_NUMBER.matcher(second).matches()) {
            return first;
        }
        long a = Long.parseLong(first);
        long b = Long.parseLong(second);
        return Long.toString(NOT_ADDITIVE.matcher(name).matches() ? Math.max(a, b) : a + b);
    }
}
