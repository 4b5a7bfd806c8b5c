package dev.larder.router.metrics;

import dev.larder.net.stats.Metric;
import dev.larder.placement.sizing.Forecast;
import dev.larder.router.cluster.Cluster;
import dev.larder.router.cluster.Deployment;
import dev.larder.routing.remote.Location;
import java.util.List;
import java.util.function.ToDoubleFunction;
import java.util.function.ToLongFunction;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/** What a router tells monitoring. Node names are the only labels that an operator's choices add to. */
public final class RouterMetrics {
    private static final List<String> STATES = List.of("joining", "active", "draining", "restarting", "down");

    private RouterMetrics() {}

    public static List<Metric> of(
            Deployment deployment, RequestMeter.Totals requests, NodeFigures figures, Forecast forecast) {
        Cluster cluster = deployment.cluster();
        List<Cluster.NodeStatus> nodes = cluster.nodes();
        Cluster.MoveStatus move = cluster.move().join().orElse(null);
        Cluster.BackupStatus backups = cluster.backups();
        Location location = deployment.location();
        double[] bounds = LongStream.of(RequestMeter.BOUNDS_MICROS)
                .mapToDouble(micros -> micros == Long.MAX_VALUE ? Double.POSITIVE_INFINITY : micros / 1e6)
                .toArray();
        return List.of(
                new Metric.Count(
                        "router_requests",
                        "Commands on one key, by outcome.",
                        List.of(
                                new Metric.Sample(requests.hits(), "outcome", "hit"),
                                new Metric.Sample(requests.misses(), "outcome", "miss"),
                                new Metric.Sample(requests.writes(), "outcome", "write"),
                                new Metric.Sample(requests.errors(), "outcome", "error"))),
                new Metric.Histogram(
                        "router_request_duration_seconds",
                        "Time to the result, of a random 1 in 16 requests.",
                        bounds,
                        requests.timed(),
                        requests.timedMicros() / 1e6),
                Metric.gauge("router_serving", "1 if commands reach nodes.", deployment.serves() ? 1 : 0),
                Metric.gauge(
                        "router_problem",
                        "1 if the admin API reports a problem.",
                        deployment.problem() == null ? 0 : 1),
                Metric.gauge("router_leader", "1 if this router schedules a pool.", cluster.leads() ? 1 : 0),
                Metric.gauge("router_map_epoch", "Grows with each change of the map.", cluster.epoch()),
                new Metric.Gauge(
                        "router_moving_ratio",
                        "The part of the ring that is changing owner.",
                        List.of(new Metric.Sample(move == null ? 0 : move.share()))),
                Metric.gauge("router_backups", "How many backups each key should have.", backups.wanted()),
                new Metric.Gauge(
                        "router_backups_short_ratio",
                        "The part of the ring that has fewer backups than were asked for.",
                        List.of(new Metric.Sample(backups.shortShare()))),
                new Metric.Gauge(
                        "router_nodes",
                        "Nodes, by state.",
                        STATES.stream()
                                .map(state -> new Metric.Sample(
                                        nodes.stream()
                                                .filter(node -> node.state().equals(state))
                                                .count(),
                                        "state",
                                        state))
                                .toList()),
                new Metric.Gauge(
                        "router_node_up",
                        "1 unless the node is down.",
                        byNode(nodes, node -> node.state().equals("down") ? 0 : 1)),
                new Metric.Gauge(
                        "router_node_share_ratio",
                        "The node's part of its ring.",
                        byNode(nodes, Cluster.NodeStatus::share)),
                new Metric.Count("router_node_requests", "Commands that the node has answered.", byNode(nodes, node ->
                        (double) node.node().requests())),
                new Metric.Count(
                        "router_node_evictions",
                        "Items that the node has evicted.",
                        byNode(figures, NodeFigures.Figures::evictions)),
                new Metric.Gauge(
                        "router_node_evicted_age_seconds",
                        "How long the items that the node evicted last had gone unused.",
                        byNode(figures, NodeFigures.Figures::evictedAgeSeconds)),
                new Metric.Gauge(
                        "router_node_connections",
                        "The node's open connections.",
                        byNode(figures, NodeFigures.Figures::connections)),
                new Metric.Gauge(
                        "router_forecast_miss_ratio",
                        "On the leader, the share of reads that would miss with this multiple of the memory.",
                        Stream.of("0.25", "0.5", "1", "2", "4")
                                .filter(_ -> forecast.isKnown())
                                .map(multiple -> new Metric.Sample(
                                        forecast.missRatio(Double.parseDouble(multiple)), "memory", multiple))
                                .toList()),
                new Metric.Count(
                        "router_rack_requests",
                        "Requests to nodes, within this rack or across racks.",
                        List.of(
                                new Metric.Sample(location.within.requests(), "path", "within"),
                                new Metric.Sample(location.across.requests(), "path", "across"))),
                new Metric.Count(
                        "router_rack_bytes",
                        "Bytes exchanged with nodes, within this rack or across racks.",
                        List.of(
                                new Metric.Sample(location.within.bytes(), "path", "within"),
                                new Metric.Sample(location.across.bytes(), "path", "across"))),
                new Metric.Count(
                        "router_scheme_events",
                        "Local copies, overflow and refills under a rack scheme.",
                        cluster.counts().entrySet().stream()
                                .map(count -> new Metric.Sample(count.getValue().longValue(), "event", count.getKey()))
                                .toList()));
    }

    private static List<Metric.Sample> byNode(
            List<Cluster.NodeStatus> nodes, ToDoubleFunction<Cluster.NodeStatus> figure) {
        return nodes.stream()
                .map(node -> new Metric.Sample(
                        figure.applyAsDouble(node),
                        "node",
                        node.node().address().name()))
                .toList();
    }

    /** A negative figure is unknown, and left out. */
    private static List<Metric.Sample> byNode(NodeFigures figures, ToLongFunction<NodeFigures.Figures> figure) {
        return figures.byNode().entrySet().stream()
                .map(node -> new Metric.Sample(
                        figure.applyAsLong(node.getValue()),
                        "node",
                        node.getKey().address().name()))
                .filter(sample -> sample.value() >= 0)
                .toList();
    }
}
