package dev.larder.cli.bench;

import static java.util.Objects.requireNonNullElse;

import dev.larder.cli.options.Quantities;
import dev.larder.cli.options.UsageException;
import dev.larder.tools.bench.RateSearch;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** A latency goal, and how closely to search for its rate. */
final class BenchGoalFlags {
    private static final Pattern LATENCY = Pattern.compile("(\\d{1,7}(?:\\.\\d+)?)(us|ms|s)");

    @Option(
            names = "--within",
            paramLabel = "TIME",
            description = "Search for the highest rate within this latency, as in 1ms or 500us.")
    @Nullable
    String within;

    @Option(names = "--percentile", paramLabel = "P", description = "The percentile that must meet it (default: 99).")
    double percentile = 99;

    @Option(names = "--steps", paramLabel = "N", description = "Trials, each of which halves the range (default: 7).")
    int steps = 7;

    RateSearch search(BenchLoadFlags load) {
        if (load.rate != 0 || load.ratePerConnection != null || load.requests != null) {
            throw new UsageException("a search chooses its own rates; leave out --rate and --requests");
        }
        Matcher goal = LATENCY.matcher(requireNonNullElse(within, "1ms"));
        if (!goal.matches()) {
            throw new UsageException("--within must be a time such as 1ms or 500us, not " + within);
        }
        double unitMicros = switch (goal.group(2)) {
            case "us" -> 1;
            case "ms" -> 1e3;
            default -> 1e6;
        };
        return new RateSearch(
                Quantities.between("--percentile", percentile, 1, 100),
                Double.parseDouble(goal.group(1)) * unitMicros,
                (int) Quantities.within("--steps", steps, 1, 30));
    }
}
