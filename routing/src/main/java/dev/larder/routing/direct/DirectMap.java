package dev.larder.routing.direct;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.larder.placement.Ring;
import dev.larder.protocol.Result;
import dev.larder.routing.NodeAddress;
import dev.larder.routing.pool.View;
import dev.larder.routing.remote.RemoteNode;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The part of a cluster's map that a direct client needs. It travels among the statistics of a {@link Grant}.
 *
 * @param nodes in the order of the ring's owners
 * @param hotKeys one character for each byte. Their writes must go through a router, which removes their copies
 */
public record DirectMap(List<NodeAddress> nodes, Ring ring, boolean hashTags, boolean hasBackups, Set<String> hotKeys) {
    private static final String NODES = "nodes";
    private static final String HOT_KEY = "hot ";

    public static DirectMap of(View view) {
        return new DirectMap(
                view.nodes().stream().map(RemoteNode::address).toList(),
                view.ring(),
                view.hashTags(),
                view.backups().wanted() > 0,
                view.copied().stream()
                        .map(hot -> new String(hot.key(), ISO_8859_1))
                        .collect(Collectors.toCollection(TreeSet::new)));
    }

    void addTo(Map<String, String> stats) {
        stats.put(NODES, nodes.stream().map(NodeAddress::address).collect(Collectors.joining(" ")));
        stats.put("ring", new String(ring.toBytes(), ISO_8859_1));
        stats.put("hash_tags", hashTags ? "1" : "0");
        stats.put("backups", hasBackups ? "1" : "0");
        hotKeys.forEach(key -> stats.put(HOT_KEY + key, ""));
    }

    static @Nullable DirectMap fromStats(Map<String, String> stats) {
        if (!stats.containsKey(NODES)) {
            return null;
        }
        List<NodeAddress> nodes = Stream.of(stats.get(NODES).split(" ", -1))
                .map(NodeAddress::parse)
                .toList();
        return new DirectMap(
                nodes,
                Ring.fromBytes(stats.getOrDefault("ring", "").getBytes(ISO_8859_1), nodes.size()),
                Result.figure(stats, "hash_tags") == 1,
                Result.figure(stats, "backups") == 1,
                stats.keySet().stream()
                        .filter(name -> name.startsWith(HOT_KEY))
                        .map(name -> name.substring(HOT_KEY.length()))
                        .collect(Collectors.toSet()));
    }
}
