package dev.larder.node;

import dev.larder.net.server.FrontStats;
import dev.larder.net.stats.Counter;
import dev.larder.net.stats.Metric;
import dev.larder.store.StoreStats;
import java.util.List;
import java.util.stream.Stream;

/** What a node tells monitoring of its items. Unlike {@code stats}, these are never reset. */
final class NodeMetrics {
    private NodeMetrics() {}

    static List<Metric> of(StoreStats store, FrontStats front) {
        return List.of(
                new Metric.Count(
                        "node_commands",
                        "Commands, by kind.",
                        List.of(
                                sum(front, "command", "get", Counter.CMD_GET),
                                sum(front, "command", "set", Counter.CMD_SET),
                                sum(front, "command", "touch", Counter.CMD_TOUCH),
                                sum(front, "command", "delete", Counter.DELETE_HITS, Counter.DELETE_MISSES),
                                sum(front, "command", "incr", Counter.INCR_HITS, Counter.INCR_MISSES),
                                sum(front, "command", "decr", Counter.DECR_HITS, Counter.DECR_MISSES),
                                sum(front, "command", "flush", Counter.CMD_FLUSH))),
                new Metric.Count(
                        "node_reads",
                        "Reads, by result.",
                        List.of(
                                sum(front, "result", "hit", Counter.GET_HITS),
                                sum(front, "result", "miss", Counter.GET_MISSES))),
                new Metric.Count(
                        "node_refused_writes",
                        "Writes that could not be stored.",
                        List.of(
                                sum(front, "reason", "too_large", Counter.STORE_TOO_LARGE),
                                sum(front, "reason", "no_memory", Counter.STORE_NO_MEMORY))),
                Metric.gauge("node_items", "Items held.", store.items()),
                new Metric.Gauge(
                        "node_memory_bytes",
                        "Memory within the limit, by use.",
                        List.of(
                                new Metric.Sample(store.liveBytes(), "use", "items"),
                                new Metric.Sample(store.deadBytes(), "use", "dead"),
                                new Metric.Sample(store.indexBytes(), "use", "index"))),
                Metric.gauge("node_memory_limit_bytes", "The limit of -m.", store.limitBytes()),
                Metric.count("node_evictions", "Live items removed to make room.", store.evicted()),
                Metric.count("node_expirations", "Items removed at their deadline.", store.expired()));
    }

    private static Metric.Sample sum(FrontStats front, String label, String value, Counter... counters) {
        return new Metric.Sample(Stream.of(counters).mapToDouble(front::total).sum(), label, value);
    }
}
