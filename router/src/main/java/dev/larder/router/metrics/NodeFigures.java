package dev.larder.router.metrics;

import dev.larder.net.runtime.Loop;
import dev.larder.protocol.Command;
import dev.larder.protocol.Op;
import dev.larder.protocol.Result;
import dev.larder.protocol.Status;
import dev.larder.router.cluster.Cluster;
import dev.larder.routing.pool.NodesBackend;
import dev.larder.routing.remote.RemoteNode;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** What the nodes last said of their memory, evictions and connections. They are asked every two seconds, and any thread may read. */
public final class NodeFigures {
    /**
     * The figures of one node, or of several together.
     *
     * @param evictedAgeSeconds how long the items that were evicted last had gone unused; negative if none has been evicted
     */
    public record Figures(
            long usedBytes,
            long limitBytes,
            long items,
            long connections,
            long evictions,
            double evictionsPerSecond,
            long evictedAgeSeconds) {
        static final Figures NONE = new Figures(0, 0, 0, 0, 0, 0, -1);

        /** The age is that of the node that keeps its items for the shortest time. */
        Figures plus(Figures other) {
            return new Figures(
                    usedBytes + other.usedBytes,
                    limitBytes + other.limitBytes,
                    items + other.items,
                    connections + other.connections,
                    evictions + other.evictions,
                    evictionsPerSecond + other.evictionsPerSecond,
                    evictedAgeSeconds < 0 || other.evictedAgeSeconds < 0
                            ? Math.max(evictedAgeSeconds, other.evictedAgeSeconds)
                            : Math.min(evictedAgeSeconds, other.evictedAgeSeconds));
        }
    }

    private static final int PAUSE_MILLIS = 2000;

    /** While no node has answered, as at the start. */
    private static final int SHORT_PAUSE_MILLIS = 250;

    private final Cluster cluster;
    private final NodesBackend backend;
    private final Loop loop;
    private long notedAtMillis;
    private volatile Map<RemoteNode, Figures> known = Map.of();

    /** The backend is the loop's. */
    public NodeFigures(Cluster cluster, NodesBackend backend, Loop loop) {
        this.cluster = cluster;
        this.backend = backend;
        this.loop = loop;
    }

    /** A node that is down, or has never answered, is left out. */
    public Map<RemoteNode, Figures> byNode() {
        return known;
    }

    public Figures total() {
        return known.values().stream().reduce(Figures.NONE, Figures::plus);
    }

    /** Goes on until the loop stops. */
    public void run() {
        List<Cluster.NodeStatus> nodes = cluster.nodes();
        ask("", general -> {
            // memcached tells the age only for each slab class.
            if (general.stream()
                    .anyMatch(node -> node.figure("evictions") > 0 && !node.stats.containsKey("evicted_time"))) {
                ask("items", classes -> note(nodes, general, classes));
            } else {
                note(nodes, general, general);
            }
        });
    }

    private void ask(String group, Consumer<List<Result>> then) {
        var stats = new Command();
        stats.op = Op.STATS;
        stats.text = group;
        backend.askAll(stats, then);
    }

    private void note(List<Cluster.NodeStatus> nodes, List<Result> general, List<Result> classes) {
        // If the sizes differ, the map has changed in between.
        if (general.size() == nodes.size() && classes.size() == nodes.size()) {
            double seconds = (double) Math.max(1, loop.nowMillis - notedAtMillis) / 1000;
            var next = new LinkedHashMap<RemoteNode, Figures>();
            for (int i = 0; i < nodes.size(); i++) {
                RemoteNode node = nodes.get(i).node();
                Figures before = known.get(node);
                if (general.get(i).status == Status.OK) {
                    next.put(node, read(general.get(i), classes.get(i), before, seconds));
                } else if (before != null && !nodes.get(i).state().equals("down")) {
                    next.put(node, before);
                }
            }
            notedAtMillis = loop.nowMillis;
            known = next;
        }
        loop.schedule(known.isEmpty() ? SHORT_PAUSE_MILLIS : PAUSE_MILLIS, this::run);
    }

    private static Figures read(Result general, Result classes, @Nullable Figures before, double seconds) {
        long evictions = general.figure("evictions");
        long age = classes.stats.keySet().stream()
                .filter(name -> name.endsWith("evicted_time")
                        && classes.figure(name.replace("_time", "")) + classes.figure("evictions") > 0)
                .mapToLong(classes::figure)
                .min()
                .orElse(-1);
        return new Figures(
                general.figure("bytes"),
                general.figure("limit_maxbytes"),
                general.figure("curr_items"),
                general.figure("curr_connections"),
                evictions,
                before == null ? 0 : (double) Math.max(0, evictions - before.evictions) / seconds,
                age);
    }
}
