package dev.larder.protocol.resp;

import dev.larder.protocol.Versions;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Collectors;

/** memcached's statistics under the names that Redis's tools look for. */
final class RedisFigures {
    /** The Redis whose replies Larder gives. */
    static final String VERSION = "7.0.15";

    private final Map<String, String> stats;

    RedisFigures(Map<String, String> stats) {
        this.stats = stats;
    }

    long sum(String... names) {
        return Arrays.stream(names)
                .map(this::stat)
                .filter(value -> value.matches("\\d{1,18}"))
                .mapToLong(Long::parseLong)
                .sum();
    }

    private String stat(String name) {
        return stats.getOrDefault(name, "0");
    }

    String info(List<String> wanted) {
        var sections = new LinkedHashMap<String, List<String>>();
        sections.put(
                "Server",
                List.of(
                        "redis_version:" + VERSION,
                        "larder_version:" + Versions.LARDER,
                        "redis_mode:standalone",
                        "arch_bits:64",
                        "process_id:" + stat("pid"),
                        "uptime_in_seconds:" + stat("uptime"),
                        "uptime_in_days:" + sum("uptime") / 86_400));
        sections.put(
                "Clients",
                List.of(
                        "connected_clients:" + stat("curr_connections"),
                        "maxclients:" + stat("max_connections"),
                        "blocked_clients:0"));
        sections.put(
                "Memory", List.of("used_memory:" + sum("bytes", "hash_bytes"), "maxmemory:" + stat("limit_maxbytes")));
        sections.put("Persistence", List.of("loading:0", "aof_enabled:0"));
        sections.put(
                "Stats",
                List.of(
                        "total_connections_received:" + stat("total_connections"),
                        "total_commands_processed:"
                                + sum(
                                        "cmd_get",
                                        "cmd_set",
                                        "cmd_touch",
                                        "cmd_flush",
                                        "delete_hits",
                                        "delete_misses",
                                        "incr_hits",
                                        "incr_misses",
                                        "decr_hits",
                                        "decr_misses"),
                        "total_net_input_bytes:" + stat("bytes_read"),
                        "total_net_output_bytes:" + stat("bytes_written"),
                        "rejected_connections:" + stat("rejected_connections"),
                        "expired_keys:" + (sum("reclaimed") - sum("larder_flushed_items")),
                        "evicted_keys:" + stat("evictions"),
                        "keyspace_hits:" + stat("get_hits"),
                        "keyspace_misses:" + stat("get_misses")));
        sections.put("Replication", List.of("role:master", "connected_slaves:0"));
        sections.put("CPU", List.of("used_cpu_sys:" + stat("rusage_system"), "used_cpu_user:" + stat("rusage_user")));
        sections.put("Cluster", List.of("cluster_enabled:0"));
        sections.put(
                "Keyspace",
                sum("curr_items") == 0
                        ? List.of()
                        : List.of("db0:keys=" + stat("curr_items") + ",expires=0,avg_ttl=0"));

        boolean all = wanted.isEmpty() || wanted.stream().anyMatch(word -> word.matches("(?i)all|default|everything"));
        return sections.entrySet().stream()
                .filter(section -> all || wanted.stream().anyMatch(section.getKey()::equalsIgnoreCase))
                .map(section -> "# " + section.getKey() + "\r\n"
                        + section.getValue().stream().map(line -> line + "\r\n").collect(Collectors.joining()))
                .collect(Collectors.joining("\r\n"));
    }

    /** From the settings group. */
    Map<String, String> config(List<String> patterns) {
        var config = new LinkedHashMap<String, String>();
        config.put("maxmemory", stat("maxbytes"));
        config.put("maxmemory-policy", stat("evictions").equals("off") ? "noeviction" : "allkeys-lru");
        config.put("maxclients", stat("maxconns"));
        config.put("timeout", stat("idle_timeout"));
        config.put("tcp-backlog", stat("tcp_backlog"));
        config.put("proto-max-bulk-len", stat("item_size_max"));
        config.put("databases", "1");
        config.put("save", "");
        config.put("appendonly", "no");
        config.put("notify-keyspace-events", "");
        config.keySet()
                .removeIf(name ->
                        patterns.stream().noneMatch(pattern -> Glob.matches(pattern.toLowerCase(Locale.ROOT), name)));
        return config;
    }
}
