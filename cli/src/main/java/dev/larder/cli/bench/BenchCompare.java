package dev.larder.cli.bench;

import static java.util.Objects.requireNonNull;

import dev.larder.cli.options.ReportFlags;
import dev.larder.cli.options.UsageException;
import dev.larder.cli.processes.Launcher;
import dev.larder.net.StartupException;
import dev.larder.tools.bench.Procedure;
import dev.larder.tools.bench.RateSearch;
import dev.larder.tools.lab.Comparison;
import dev.larder.tools.lab.Contender;
import dev.larder.tools.lab.Findings;
import dev.larder.tools.lab.FindingsReport;
import dev.larder.tools.lab.Machine;
import dev.larder.tools.lab.Point;
import dev.larder.tools.lab.Series;
import dev.larder.tools.lab.Variable;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "compare",
        sortOptions = false,
        description = {
            "Starts Larder, memcached and Redis on loopback, and measures them in interleaved rounds.",
            "",
            "Example:",
            "  larder bench compare --servers larder,memcached --duration 3s",
            ""
        })
final class BenchCompare extends BenchVerb {
    @Mixin
    final BenchServerFlags servers = new BenchServerFlags();

    @Option(
            names = "--sweep",
            paramLabel = "NAME[=VALUES]",
            description =
                    "Vary connections, threads, instances, pinning, reqs-per-event, value-size, zipf or rate, as in zipf=0.5,1.2.")
    @Nullable
    String sweep;

    @Option(
            names = {"--repeats", "-x", "--run-count"},
            paramLabel = "N",
            description = "Rounds for each server (default: 3).")
    int rounds = 3;

    @Option(
            names = "--first-warmup",
            paramLabel = "TIME",
            description = "Load that a new server gets first, for the JIT (default: 10s).")
    Duration firstWarmUp = Duration.ofSeconds(10);

    @Option(
            names = "--one-at-a-time",
            description = "Start a server afresh for each round, so that only one holds memory.")
    boolean oneAtATime;

    @Option(
            names = "--output",
            paramLabel = "STEM",
            description = "Write STEM.json, STEM.csv and STEM.html (default: bench-compare).")
    Path stem = Path.of("bench-compare");

    @Mixin
    final BenchGoalFlags goal = new BenchGoalFlags();

    @Mixin
    final BenchLoadFlags flags = new BenchLoadFlags();

    @Override
    void measure() {
        Procedure procedure = flags.procedure(rounds, null);
        var base = new Point(0, servers.setup(), flags.load(), procedure.pace());
        RateSearch search = goal.within == null ? null : goal.search(flags);
        Variable swept = sweep == null ? null : variable(sweep, search != null);
        List<Point> points = swept == null ? List.of(base) : points(swept, base);
        for (String ending : List.of("json", "csv", "html")) {
            ReportFlags.requireWritable(file(ending), flags.items.inputs());
        }
        List<Contender> contenders = servers.contenders.stream().distinct().toList();
        var comparison = new Comparison(
                Launcher.path(),
                contenders,
                procedure,
                BenchLoadFlags.bounded("--first-warmup", firstWarmUp, 0),
                search,
                oneAtATime,
                flags::progress);
        Map<String, String> facts = Machine.description(contenders, Launcher.path());
        Machine.whyTooBusy(facts).ifPresent(warning -> flags.progress("warning: " + warning));
        List<Integer> cores = servers.generatorCores();
        facts.put(
                "generator",
                base.load().clients().transport().label()
                        + (cores.isEmpty() ? ", on any core" : ", on cores " + cores));
        if (!cores.isEmpty()) {
            Machine.confine(cores);
        }
        var series = new ArrayList<Series>();
        var findings = new Findings(facts, base, swept, search, series);
        for (Point point : points) {
            flags.progress("load: " + point.load().description());
            series.addAll(comparison.measure(point));
            // After each point, so that a failure late in a sweep loses only that point.
            ReportFlags.write(file("json"), findings.json());
            ReportFlags.write(file("csv"), findings.csv());
            ReportFlags.write(file("html"), FindingsReport.of(findings).html());
        }
        System.out.print(json ? findings.json() : FindingsReport.of(findings).text());
        flags.progress("wrote " + stem + ".json, .csv and .html");
    }

    private Path file(String ending) {
        return Path.of(stem + "." + ending);
    }

    private static Variable variable(String sweep, boolean searches) {
        String name = sweep.split("=", 2)[0];
        Variable variable = Arrays.stream(Variable.values())
                .filter(one -> one.label().equals(name))
                .findFirst()
                .orElseThrow(() -> new UsageException("--sweep must be one of "
                        + Arrays.stream(Variable.values()).map(Variable::label).toList() + ", not " + name));
        if (variable == Variable.RATE && searches) {
            throw new UsageException("--within chooses its own rates, so it cannot go with --sweep rate");
        }
        if (variable == Variable.PINNING && !Machine.canPin()) {
            throw new StartupException("--sweep pinning needs Linux and taskset");
        }
        return variable;
    }

    private List<Point> points(Variable swept, Point base) {
        String[] parts = requireNonNull(sweep).split("=", 2);
        return Arrays.stream((parts.length > 1 ? parts[1] : swept.defaults()).split(",", -1))
                .map(text -> value(swept, text.strip()))
                .distinct()
                .sorted()
                .map(value -> swept.apply(base, value))
                .toList();
    }

    private static double value(Variable swept, String text) {
        if (swept == Variable.VALUE_SIZE) {
            return BenchItemFlags.bytes("--sweep value-size", text, 1);
        }
        if (!text.matches("\\d{1,10}(\\.\\d+)?")) {
            throw new UsageException("--sweep " + swept.label() + ": \"" + text + "\" is not a number");
        }
        return Double.parseDouble(text);
    }
}
