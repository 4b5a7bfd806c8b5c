package dev.larder.tools.profile;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import org.HdrHistogram.Histogram;
import org.jspecify.annotations.Nullable;

/** Makes a profile from request logs, in one pass and in bounded memory. It does the work of the paper's MemcacheTach. */
public final class Profiler {
    private static final int MAX_KEYS = 200_000;
    private static final int MAX_RACKS = 1024;
    private static final int LISTED_KEYS = 10;
    private static final int DIGITS = 3;
    private static final double US_PER_MS = 1000;

    private final Replay replay;
    private final Set<String> places = new HashSet<>();
    private final Map<Integer, Histogram> waitsByHops = new TreeMap<>();
    private final Histogram valueBytes = new Histogram(DIGITS);
    private final Histogram pageRequests = new Histogram(DIGITS);
    private final Histogram pageWaits = new Histogram(DIGITS);
    private long rows;
    private long errors;
    private long unknownOutcomes;
    private long lateRows;
    private long firstUs = Long.MAX_VALUE;
    private long lastUs;
    private double requests;
    private double waitUs;
    private double sample = 1;
    private boolean rackless;

    private Profiler(int maxKeys) {
        replay = new Replay(maxKeys);
    }

    /** A failure's message is one line that names the file, the line and the cause. */
    public static Profile read(List<Path> logs) throws IOException {
        return read(logs, MAX_KEYS);
    }

    static Profile read(List<Path> logs, int maxKeys) throws IOException {
        var profiler = new Profiler(maxKeys);
        try (var merged = new MergedLogs()) {
            for (Path log : logs.stream().map(Path::normalize).distinct().toList()) {
                merged.add(log);
            }
            for (Row row = merged.next(); row != null; row = merged.next()) {
                profiler.accept(row);
            }
            if (profiler.replay.keys().isEmpty()) {
                throw new IOException(logs.stream().map(Path::toString).collect(Collectors.joining(", "))
                        + ": no request for a key was logged and answered; log for longer, or with a larger sample");
            }
            return profiler.finish(merged.cutLines());
        }
    }

    private void accept(Row row) {
        rows++;
        lateRows += row.timeUs() < lastUs ? 1 : 0;
        firstUs = Math.min(firstUs, row.timeUs());
        lastUs = Math.max(lastUs, row.timeUs());
        if (row.verb() == Row.Verb.PAGE) {
            pageRequests.recordValue(row.valueBytes());
            pageWaits.recordValue(row.waitUs());
        } else if (row.result() == Row.Result.ERROR) {
            errors++;
        } else {
            acceptRequest(row);
        }
    }

    private void acceptRequest(Row row) {
        requests += 1 / row.sample();
        waitUs += row.waitUs() / row.sample();
        sample = Math.min(sample, row.sample());
        unknownOutcomes += row.lacksOutcome() ? 1 : 0;
        rackless |= row.rack().isEmpty();
        if (places.size() < MAX_RACKS) {
            places.add(row.place());
        }
        if (row.hops() > 0) {
            waitsByHops.computeIfAbsent(row.hops(), _ -> new Histogram(DIGITS)).recordValue(row.waitUs());
        }
        if (row.type(true).carriesValue()) {
            valueBytes.recordValueWithCount(row.valueBytes(), Math.round(1 / row.sample()));
        }
        replay.accept(row);
    }

    private Profile finish(long cutLines) {
        Replay.Findings found = replay.finish();
        double seconds = (lastUs - firstUs) / 1e6;
        var extent = new Profile.Extent(
                rows,
                cutLines,
                errors,
                unknownOutcomes,
                replay.keys().size(),
                requests,
                seconds,
                sample * replay.keptShare());
        List<String> cautions = Cautions.of(extent, found, replay.keys().values(), places.size(), rackless, lateRows);
        var basis = new Profile.Basis(
                found.usage(), places.size(), seconds > 0 ? requests / seconds : null, delays(), cautions);
        Profile.Pages pages = pageWaits.getTotalCount() == 0
                ? null
                : new Profile.Pages(pageWaits.getTotalCount(), spread(pageRequests, 1), spread(pageWaits, US_PER_MS));
        Comparator<Profile.KeyUse> byUse = Comparator.comparingLong(Profile.KeyUse::requests);
        return new Profile(
                basis,
                extent,
                found.psByClient(),
                waitUs / requests / US_PER_MS,
                valueBytes.getTotalCount() == 0 ? null : spread(valueBytes, 1),
                pages,
                keys(byUse.reversed()),
                keys(byUse),
                clientsPerKey());
    }

    /** The least-squares line through the median wait of each hop count. */
    private Profile.@Nullable Delays delays() {
        if (waitsByHops.size() < 2) {
            return null;
        }
        double meanHops =
                waitsByHops.keySet().stream().mapToInt(hops -> hops).average().orElseThrow();
        double meanMs = 0;
        double covariance = 0;
        double variance = 0;
        for (Map.Entry<Integer, Histogram> waits : waitsByHops.entrySet()) {
            double ms = waits.getValue().getValueAtPercentile(50) / US_PER_MS;
            double offset = waits.getKey() - meanHops;
            meanMs += ms / waitsByHops.size();
            covariance += offset * ms;
            variance += offset * offset;
        }
        double switchMs = Math.max(0, covariance / variance);
        return new Profile.Delays(switchMs, Math.max(-switchMs, meanMs - meanHops * switchMs));
    }

    private List<Profile.KeyUse> keys(Comparator<Profile.KeyUse> order) {
        return replay.keys().entrySet().stream()
                .map(entry -> new Profile.KeyUse(
                        entry.getKey(),
                        entry.getValue().rows,
                        entry.getValue().racks(),
                        entry.getValue().clients()))
                .sorted(order.thenComparing(Profile.KeyUse::key))
                .limit(LISTED_KEYS)
                .toList();
    }

    private Map<String, Double> clientsPerKey() {
        var shares = new LinkedHashMap<String, Double>();
        Collection<KeyHistory> keys = replay.keys().values();
        for (int from = 1; from <= KeyHistory.MAX_CLIENTS; from *= 2) {
            int least = from;
            long count = keys.stream()
                    .filter(key -> Integer.highestOneBit(key.clients()) == least)
                    .count();
            String range = from == 1 ? "1" : from == KeyHistory.MAX_CLIENTS ? from + "+" : from + "-" + (2 * from - 1);
            if (count > 0) {
                shares.put(range, (double) count / keys.size());
            }
        }
        return shares;
    }

    private static Profile.Spread spread(Histogram values, double unit) {
        return new Profile.Spread(
                values.getMean() / unit,
                values.getValueAtPercentile(50) / unit,
                values.getValueAtPercentile(99) / unit,
                values.getMaxValue() / unit);
    }
}
