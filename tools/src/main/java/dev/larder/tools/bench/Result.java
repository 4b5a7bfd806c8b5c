package dev.larder.tools.bench;

import dev.larder.tools.Table;
import dev.larder.tools.load.BenchFailure;
import dev.larder.tools.load.Counts;
import dev.larder.tools.load.Load;
import dev.larder.tools.load.Measurement;
import dev.larder.tools.report.Report;
import java.nio.file.Path;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * The rounds of one run, or of several that ran together.
 *
 * @param runs an identifier for each run within, so that none is added twice
 * @param sent all requests, with those of the prefill and the warm-up
 */
public record Result(List<String> runs, String load, Counts sent, List<Measurement> rounds) {
    private static final double LEAST_OVERLAP = 0.5;

    public static Result of(Load load, Counts sent, List<Measurement> rounds) {
        return new Result(List.of(UUID.randomUUID().toString()), load.description(), sent, rounds);
    }

    public Measurement whole() {
        return Measurement.inTurn(rounds);
    }

    /** Adds the files' counts and histograms, round by round. */
    public static Result merge(List<Path> files) {
        List<Result> results = files.stream().map(ResultFile::read).toList();
        int roundCount = results.getFirst().rounds.size();
        var runs = new LinkedHashSet<String>();
        for (int i = 0; i < files.size(); i++) {
            if (!results.get(i).runs.stream().allMatch(runs::add)) {
                throw new BenchFailure(files.get(i) + ": its run is in an earlier file too; name each run once");
            }
            if (results.get(i).rounds.size() != roundCount) {
                throw new BenchFailure(files.get(i) + ": its number of rounds differs from that of " + files.getFirst()
                        + "; give every host the same --repeats");
            }
        }
        return new Result(
                List.copyOf(runs),
                results.stream().map(Result::load).distinct().collect(Collectors.joining(" + ")),
                results.stream().map(Result::sent).reduce(Counts.NONE, Counts::plus),
                IntStream.range(0, roundCount)
                        .mapToObj(round -> mergeRound(results, round))
                        .toList());
    }

    private static Measurement mergeRound(List<Result> results, int round) {
        List<Measurement> parts =
                results.stream().map(result -> result.rounds.get(round)).toList();
        Measurement merged = Measurement.together(parts);
        long lastStart =
                parts.stream().mapToLong(Measurement::startMillis).max().orElseThrow();
        double overlap = parts.stream()
                .mapToDouble(part -> (part.startMillis() - lastStart) / 1e3 + part.seconds())
                .min()
                .orElseThrow();
        if (overlap
                < LEAST_OVERLAP
                        * parts.stream().mapToDouble(Measurement::seconds).min().orElseThrow()) {
            throw new BenchFailure("round " + (round + 1) + " did not run at the same time in all files; "
                    + "give every host the same --start-at, and set their clocks");
        }
        return merged;
    }

    public Report report() {
        var table = new Table(
                "rounds",
                "Throughput and latency",
                "round",
                "ops",
                "ops per s",
                "hit %",
                "p50 us",
                "p99 us",
                "p99.9 us",
                "max us");
        for (int i = 0; rounds.size() > 1 && i < rounds.size(); i++) {
            addRow(table, Integer.toString(i + 1), rounds.get(i));
        }
        Measurement whole = whole();
        addRow(table, "all", whole);
        String loop = whole.offeredRate() == 0
                ? "Closed loop"
                : "Open loop at " + Math.round(whole.offeredRate()) + " a second";
        var report = new Report("Benchmark").paragraph(loop + ": " + load).table(table);
        if (!whole.cpu().cores().isEmpty()) {
            report.table(Figures.costs(Map.of("all", whole))).table(Figures.cores(Map.of("", whole)));
        }
        return report;
    }

    private static void addRow(Table table, String name, Measurement measured) {
        Counts counts = measured.counts();

        table.add(
                name,
                counts.ops(),
                measured.opsPerSecond(),
                Figures.hitPercent(counts),
                measured.micros(50),
                measured.micros(99),
                measured.micros(99.9),
                measured.micros(100));
    }
}
