package dev.larder.protocol.resp;

import dev.larder.protocol.Versions;
import dev.larder.protocol.redis.Databases;
import dev.larder.protocol.redis.Glob;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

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

    /** Copies of other nodes' keys do not count. */
    long keysOf(int database) {
        return database > 0
                ? sum("larder_keys_db" + database)
                : Math.max(
                        0,
                        sum("curr_items")
                                - sum("larder_backup_items")
                                - IntStream.range(1, Databases.COUNT)
                                        .mapToLong(this::keysOf)
                                        .sum());
    }

    private String evictionPolicy() {
        return stat("larder_evicts").equals("no") || stat("evictions").equals("off") ? "noeviction" : "allkeys-lru";
    }

    String info(List<String> wanted, List<String> commandLines) {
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
                "Memory",
                List.of(
                        "used_memory:" + sum("bytes", "hash_bytes"),
                        "used_memory_dataset:" + stat("bytes"),
                        "used_memory_overhead:" + stat("hash_bytes"),
                        "maxmemory:" + stat("limit_maxbytes"),
                        "maxmemory_policy:" + evictionPolicy()));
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
        if (wanted.stream().anyMatch(word -> word.matches("(?i)all|everything|commandstats"))) {
            sections.put("Commandstats", commandLines);
        }
        sections.put("Cluster", List.of("cluster_enabled:0"));
        sections.put(
                "Keyspace",
                IntStream.range(0, Databases.COUNT)
                        .filter(database -> keysOf(database) > 0)
                        .mapToObj(database -> "db" + database + ":keys=" + keysOf(database) + ",expires=0,avg_ttl=0")
                        .toList());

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
        config.put("maxmemory-policy", evictionPolicy());
        config.put("maxclients", stat("maxconns"));
        config.put("timeout", stat("idle_timeout"));
        config.put("tcp-backlog", stat("tcp_backlog"));
        config.put("proto-max-bulk-len", stat("item_size_max"));
        config.put("databases", Integer.toString(Databases.COUNT));
        config.put("save", "");
        config.put("appendonly", "no");
        config.put("notify-keyspace-events", "");
        config.keySet()
                .removeIf(name ->
                        patterns.stream().noneMatch(pattern -> Glob.matches(pattern.toLowerCase(Locale.ROOT), name)));
        return config;
    }
}
