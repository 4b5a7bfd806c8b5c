package dev.larder.router.insight;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.larder.protocol.Listed;
import dev.larder.protocol.redis.Databases;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.ToLongFunction;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import org.jspecify.annotations.Nullable;

/** Figures by {@link KeyGroup}, estimated from samples. One thread fills it. */
public final class PrefixTable {
    private static final int MAX_ROWS = 100;

    /** Where more prefixes than this differ only in a number or a hash, one has a row of its own only with a share of some figure. */
    private static final int FEW_OF_A_SHAPE = 20;

    private static final double MIN_SHARE = 0.01;

    private record Item(long bytes, long ttlSeconds, double weight) {}

    /** Both are null if there are no items. */
    public record Spread(@Nullable Long median, @Nullable Long p99) {
        static final Spread NONE = new Spread(null, null);
    }

    /** The figures of one group. */
    public static final class Row {
        public double items;
        public double bytes;
        public double getsPerSecond;
        public double hitsPerSecond;
        public double evictionsPerSecond;
        public double itemsWithoutTtl;
        public Spread sizes = Spread.NONE;

        /** Of the time that is left to the items that expire. */
        public Spread ttlSeconds = Spread.NONE;

        private final List<Item> sample = new ArrayList<>();

        private void add(Row other) {
            items += other.items;
            bytes += other.bytes;
            getsPerSecond += other.getsPerSecond;
            hitsPerSecond += other.hitsPerSecond;
            evictionsPerSecond += other.evictionsPerSecond;
            sample.addAll(other.sample);
        }

        private double largestShareOf(Row all) {
            return DoubleStream.of(
                            items / all.items,
                            bytes / all.bytes,
                            getsPerSecond / all.getsPerSecond,
                            evictionsPerSecond / all.evictionsPerSecond)
                    .filter(Double::isFinite)
                    .max()
                    .orElse(0);
        }

        /** Works out what takes time, so that reading the row takes none. */
        private void finish() {
            sizes = spread(Item::bytes);
            ttlSeconds = spread(Item::ttlSeconds);
            itemsWithoutTtl = sample.stream()
                    .filter(item -> item.ttlSeconds < 0)
                    .mapToDouble(Item::weight)
                    .sum();
            sample.clear();
        }

        private Spread spread(ToLongFunction<Item> figure) {
            List<Item> rising = sample.stream()
                    .filter(item -> figure.applyAsLong(item) >= 0)
                    .sorted(Comparator.comparingLong(figure))
                    .toList();
            return rising.isEmpty()
                    ? Spread.NONE
                    : new Spread(figure.applyAsLong(quantile(rising, 0.5)), figure.applyAsLong(quantile(rising, 0.99)));
        }

        private static Item quantile(List<Item> rising, double share) {
            double left = share * rising.stream().mapToDouble(Item::weight).sum();
            for (Item item : rising) {
                if ((left -= item.weight) <= 0) {
                    return item;
                }
            }
            return rising.getLast();
        }
    }

    private final char delimiter;
    private final Map<KeyGroup, Row> rows = new LinkedHashMap<>();

    PrefixTable(char delimiter) {
        this.delimiter = delimiter;
    }

    Row row(KeyGroup group) {
        return rows.computeIfAbsent(group, _ -> new Row());
    }

    /** The key has one character for each byte, and is as a node stores it. */
    Row rowOf(String key) {
        return row(KeyGroup.of(Databases.name(key.getBytes(ISO_8859_1)), delimiter));
    }

    /** The item stands for {@code weight} like it. */
    void add(Listed item, double weight, long unixSeconds) {
        Row row = rowOf(new String(item.key(), ISO_8859_1));
        row.items += weight;
        row.bytes += weight * (double) (item.key().length + item.size());
        long expires = item.expiresUnixSeconds();
        row.sample.add(new Item(item.size(), expires < 0 ? -1 : Math.max(0, expires - unixSeconds), weight));
    }

    /** At most a hundred rows and one for the rest, with those that take the most memory first. */
    public List<Map.Entry<KeyGroup, Row>> rows() {
        var all = new Row();
        rows.values().forEach(all::add);
        Map<KeyGroup, Long> ofShape =
                rows.keySet().stream().collect(Collectors.groupingBy(KeyGroup::wider, Collectors.counting()));
        var widened = new PrefixTable(delimiter);
        rows.forEach((group, row) -> {
            KeyGroup wider = group.wider();
            boolean keeps = wider.equals(KeyGroup.OTHERS)
                    || ofShape.getOrDefault(wider, 0L) <= FEW_OF_A_SHAPE
                    || row.largestShareOf(all) >= MIN_SHARE;
            widened.row(keeps ? group : wider).add(row);
        });
        var bounded = new PrefixTable(delimiter);
        widened.rows.entrySet().stream()
                .sorted(Comparator.comparingDouble(entry -> -entry.getValue().largestShareOf(all)))
                .forEachOrdered(entry -> bounded.row(bounded.rows.size() < MAX_ROWS ? entry.getKey() : KeyGroup.OTHERS)
                        .add(entry.getValue()));
        bounded.rows.values().forEach(Row::finish);
        return bounded.rows.entrySet().stream()
                .sorted(Comparator.comparingDouble(entry -> -entry.getValue().bytes))
                .toList();
    }

    /** The reads, for another router's table. */
    Map<String, String> readsToStats() {
        var stats = new LinkedHashMap<String, String>();
        for (Map.Entry<KeyGroup, Row> entry : rows()) {
            stats.put(
                    (entry.getKey().isPrefix() ? "=" : "~") + entry.getKey().text(),
                    entry.getValue().getsPerSecond + " " + entry.getValue().hitsPerSecond);
        }
        return stats;
    }

    void addReads(Map<String, String> stats) {
        stats.forEach((name, rates) -> {
            Row row = row(new KeyGroup(name.substring(1), name.startsWith("=")));
            String[] both = rates.split(" ", 2);
            row.getsPerSecond += Double.parseDouble(both[0]);
            row.hitsPerSecond += Double.parseDouble(both[1]);
        });
    }
}
