package dev.larder.router.control.reports;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.larder.placement.HotKeys;
import dev.larder.placement.KeyHasher;
import dev.larder.placement.Load;
import dev.larder.routing.sampling.LoadSampler;
import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * The sampled load of one router, or of several.
 *
 * @param points for each sample its position (4 bytes), 1 for a hit, 2 for a miss or 0 for a write (1), and the
 *     requests per second that it stands for (a float)
 */
public record LoadReport(byte[] points, List<HotKeys.Rate> busiest) {
    static final int POINT_BYTES = 9;
    static final Comparator<HotKeys.Rate> BUSIEST_FIRST =
            Comparator.comparingDouble(rate -> -rate.reads() - rate.writes());

    private static final String POINTS = "points";
    private static final String KEY_PREFIX = "key:";

    static void putPoint(ByteBuffer points, LoadSampler.Sample sample, double perSecond) {
        points.putInt((int) sample.position())
                .put((byte) (sample.miss() ? 2 : sample.read() ? 1 : 0))
                .putFloat((float) perSecond);
    }

    static LoadReport sum(List<LoadReport> reports) {
        var points = new ByteArrayOutputStream();
        var rates = new HashMap<String, HotKeys.Rate>();
        for (LoadReport report : reports) {
            points.writeBytes(report.points);
            report.busiest.forEach(rate -> rates.merge(
                    rate.key(),
                    rate,
                    (a, b) -> new HotKeys.Rate(a.key(), a.reads() + b.reads(), a.writes() + b.writes())));
        }
        return new LoadReport(
                points.toByteArray(),
                rates.values().stream().sorted(BUSIEST_FIRST).toList());
    }

    public double requestsPerSecond() {
        ByteBuffer bytes = ByteBuffer.wrap(points);
        return IntStream.range(0, points.length / POINT_BYTES)
                .mapToDouble(i -> bytes.getFloat(i * POINT_BYTES + 5))
                .sum();
    }

    /** Reads of copied keys fall on all nodes alike, so they are no part of what balancing has to level. */
    public Load toLoad(Set<String> copiedKeys, KeyHasher hasher) {
        Set<Long> spread = copiedKeys.stream()
                .map(key -> hasher.position(key.getBytes(ISO_8859_1), key.length()))
                .collect(Collectors.toSet());
        var load = new Load.Builder();
        for (ByteBuffer bytes = ByteBuffer.wrap(points); bytes.remaining() >= POINT_BYTES; ) {
            long position = Integer.toUnsignedLong(bytes.getInt());
            int kind = bytes.get();
            float perSecond = bytes.getFloat();
            if (kind == 0 || !spread.contains(position)) {
                load.add(position, kind != 0, kind == 2, perSecond);
            }
        }
        return load.build();
    }

    Map<String, String> toStats() {
        var stats = new LinkedHashMap<String, String>();
        stats.put(POINTS, new String(points, ISO_8859_1));
        busiest.forEach(rate -> stats.put(KEY_PREFIX + rate.key(), rate.reads() + " " + rate.writes()));
        return stats;
    }

    static LoadReport fromStats(Map<String, String> stats) {
        var busiest = new ArrayList<HotKeys.Rate>();
        stats.forEach((name, value) -> {
            if (name.startsWith(KEY_PREFIX)) {
                String[] rates = value.split(" ", 2);
                busiest.add(new HotKeys.Rate(
                        name.substring(KEY_PREFIX.length()),
                        Double.parseDouble(rates[0]),
                        Double.parseDouble(rates[1])));
            }
        });
        return new LoadReport(stats.getOrDefault(POINTS, "").getBytes(ISO_8859_1), busiest);
    }
}
