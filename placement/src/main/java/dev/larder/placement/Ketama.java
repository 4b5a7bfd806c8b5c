package dev.larder.placement;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/** The consistent hashing of twemproxy and of libmemcached, to the bit. */
public final class Ketama {
    private static final int WEIGHTED_POINTS_PER_NODE = 160;
    private static final int UNWEIGHTED_POINTS_PER_NODE = 100;
    private static final String DEFAULT_PORT = ":11211";

    private Ketama() {}

    /** The weighted ring of nodes that weigh the same. */
    public static Ring ring(List<String> names) {
        return weightedRing(names, Map.of());
    }

    /**
     * twemproxy's ring, which is also libmemcached's weighted one. Its points come from MD5 whatever hashes the keys.
     *
     * @param weights by name; a node that is left out weighs 1
     */
    public static Ring weightedRing(List<String> names, Map<String, Integer> weights) {
        long totalWeight =
                names.stream().mapToLong(name -> weights.getOrDefault(name, 1)).sum();
        var md5 = new Md5Words();
        var points = new TreeMap<Long, Integer>();
        for (int node = 0; node < names.size(); node++) {
            String name = names.get(node);
            // Single precision on purpose: in a pool of 25 equal nodes, the others round down to 39 digests each.
            float share = (float) weights.getOrDefault(name, 1) / (float) totalWeight;
            int digests = (int) (share * WEIGHTED_POINTS_PER_NODE / Md5Words.COUNT * names.size());
            for (int i = 0; i < digests; i++) {
                byte[] label = label(name, i);
                md5.digest(label, 0, label.length);
                for (int word = 0; word < Md5Words.COUNT; word++) {
                    points.putIfAbsent(Integer.toUnsignedLong(md5.word(word)), node);
                }
            }
        }
        return toRing(points);
    }

    /** libmemcached's ring without weights. Its points come from the hash that also places the keys. */
    public static Ring unweightedRing(List<String> names, KetamaHash hash) {
        KeyHasher hasher = hasher(hash, null);
        var points = new TreeMap<Long, Integer>();
        for (int node = 0; node < names.size(); node++) {
            for (int i = 0; i < UNWEIGHTED_POINTS_PER_NODE; i++) {
                byte[] label = label(names.get(node), i);
                points.putIfAbsent(hasher.position(label, label.length), node);
            }
        }
        return toRing(points);
    }

    /** twemproxy's modula: the hash, modulo the sum of the weights, picks among the nodes in the order of their names. */
    public static Partition modula(
            List<String> names, Map<String, Integer> weights, KetamaHash hash, @Nullable HashTag tag) {
        int[] owners = IntStream.range(0, names.size())
                .boxed()
                .sorted(Comparator.comparing(
                        node -> stem(names.get(node)).getBytes(UTF_8),
                        Comparator.<byte[]>comparingInt(name -> name.length).thenComparing(Arrays::compareUnsigned)))
                .mapToInt(node -> node)
                .toArray();
        long slots =
                names.stream().mapToLong(name -> weights.getOrDefault(name, 1)).sum();
        long slotWidth = Math.max(1, Ring.SIZE / slots);
        long[] starts = new long[owners.length];
        for (int i = 1; i < owners.length; i++) {
            starts[i] = starts[i - 1] + slotWidth * weights.getOrDefault(names.get(owners[i - 1]), 1);
        }
        return new Partition(new Ring(starts, owners), () -> {
            KeyHasher hasher = hasher(hash, tag);
            return (key, length) -> hasher.position(key, length) % slots * slotWidth;
        });
    }

    public static KeyHasher hasher(KetamaHash hash, @Nullable HashTag tag) {
        KetamaHash.Function function = tag == null ? hash.newFunction() : tag.narrow(hash.newFunction());
        return (key, length) -> Integer.toUnsignedLong(function.hash(key, 0, length));
    }

    private static byte[] label(String name, int index) {
        return (stem(name) + "-" + index).getBytes(UTF_8);
    }

    private static String stem(String name) {
        return name.endsWith(DEFAULT_PORT) ? name.substring(0, name.length() - DEFAULT_PORT.length()) : name;
    }

    /** A key belongs to the first point at or after it. */
    private static Ring toRing(NavigableMap<Long, Integer> points) {
        points.putIfAbsent(Ring.SIZE - 1, points.firstEntry().getValue());
        long[] starts = LongStream.concat(
                        LongStream.of(0), points.keySet().stream().mapToLong(point -> point + 1))
                .limit(points.size())
                .toArray();
        return new Ring(starts, points.values().stream().mapToInt(node -> node).toArray());
    }
}
