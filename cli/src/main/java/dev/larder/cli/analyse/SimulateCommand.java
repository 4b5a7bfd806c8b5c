package dev.larder.cli.analyse;

import static dev.larder.cli.options.UsageException.require;

import dev.larder.cli.options.BalancingFlags;
import dev.larder.cli.options.Quantities;
import dev.larder.cli.options.ScalingFlags;
import dev.larder.cli.options.Traces;
import dev.larder.tools.Table;
import dev.larder.tools.simulate.Experiments;
import dev.larder.tools.simulate.Outcome;
import dev.larder.tools.simulate.Reports;
import dev.larder.tools.simulate.Scenario;
import dev.larder.tools.simulate.Scenario.Event;
import dev.larder.tools.simulate.Scheme;
import dev.larder.tools.simulate.Simulation;
import dev.larder.tools.simulate.TraceCurve;
import dev.larder.tools.trace.Workload;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalDouble;
import java.util.concurrent.Callable;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "simulate",
        description = {
            "Replays a trace or a made-up load on a modelled cluster, beside ketama.",
            "",
            "Examples:",
            "  larder simulate --nodes 12",
            "  larder simulate trace.csv.gz --miss-curve",
            ""
        })
public final class SimulateCommand implements Callable<Integer> {
    @Parameters(
            arity = "0..1",
            paramLabel = "TRACE",
            description =
                    "CSV with a column of keys, or a trace of Meta's, Twitter's or libCacheSim's; plain, gzip or zstd. Without one, the load is Zipf.")
    @Nullable
    Path trace;

    @Option(names = "--keys", paramLabel = "N", description = "Keys of the Zipf load (default: ${DEFAULT-VALUE}).")
    int keys = 200_000;

    @Option(names = "--zipf", paramLabel = "S", description = "Its exponent (default: ${DEFAULT-VALUE}).")
    double zipf = 1;

    @Option(names = "--hot-key", paramLabel = "PART", description = "The part of its reads that one more key takes.")
    double hotPart;

    @Option(names = "--seed", paramLabel = "N", description = "Its seed (default: ${DEFAULT-VALUE}).")
    long seed = 1;

    @Option(
            names = "--value-size",
            paramLabel = "SIZE",
            converter = Quantities.Bytes.class,
            description = "The size of a value that the trace gives none for (default: 4k).")
    long valueBytes = 4096;

    @Option(names = "--rate", paramLabel = "N", description = "Reads per second (default: 1000).")
    double rate = 1000;

    @Option(names = "--peak-rate", paramLabel = "N", description = "Rise to this at half time, and fall back.")
    @Nullable
    Double peakRate;

    @Option(
            names = "--duration",
            paramLabel = "TIME",
            description = "Modelled time; a trace repeats to fill it (default: 30m).")
    Duration duration = Duration.ofMinutes(30);

    @Option(names = "--nodes", paramLabel = "N", description = "Nodes at the start (default: 8, or one for each size).")
    @Nullable
    Integer nodes;

    @Option(
            names = {"-m", "--memory"},
            split = ",",
            paramLabel = "SIZE",
            converter = Quantities.Mebibytes.class,
            description = "Each node's memory; the last size goes for the rest (default: 64m).")
    List<Long> nodeBytes = List.of(64L << 20);

    @Option(names = "--equal-weights", description = "Do not tell placement the nodes' sizes.")
    boolean equalWeights;

    @Option(names = "--add-at", split = ",", paramLabel = "TIME", description = "When a node joins.")
    List<Duration> addAt = List.of();

    @Option(names = "--crash-at", split = ",", paramLabel = "TIME", description = "When the oldest node fails.")
    List<Duration> crashAt = List.of();

    @Mixin
    final BalancingFlags balancing = new BalancingFlags();

    @Mixin
    final ScalingFlags scaling = new ScalingFlags();

    @Option(names = "--hit-time", paramLabel = "TIME", description = "An idle node's response time (default: 1ms).")
    Duration hitTime = Duration.ofMillis(1);

    @Option(names = "--miss-time", paramLabel = "TIME", description = "What a miss adds (default: 100ms).")
    Duration missTime = Duration.ofMillis(100);

    @Option(
            names = "--node-rate",
            paramLabel = "N",
            description = "Reads per second that fill a node (default: 100000).")
    double nodeRate = 100_000;

    @Option(
            names = "--experiments",
            arity = "0..1",
            split = ",",
            paramLabel = "NAME",
            description = "Repeat the paper's experiments instead: all, or some of assignment, alpha, beta, add, crash,"
                    + " scaling, fair and size. Only --seed and --json apply, and a trace to fair.")
    @Nullable
    List<Experiments.Name> experiments;

    @Option(
            names = "--miss-curve",
            description = "Plot the misses by memory instead, for one pass over the whole trace.")
    boolean missCurve;

    @Option(names = "--timeline", description = "Also print each interval.")
    boolean timeline;

    @Option(names = "--json", description = "Print JSON.")
    boolean json;

    @Override
    public Integer call() {
        require(experiments == null || !missCurve, "give either --experiments or --miss-curve");
        System.out.print(Table.render(
                experiments != null ? experimentTables(experiments) : missCurve ? curve() : comparison(), json));
        return 0;
    }

    private List<Table> experimentTables(List<Experiments.Name> chosen) {
        require(
                trace == null || chosen.equals(List.of(Experiments.Name.FAIR)),
                "of the experiments, only fair takes a trace");
        var all = new Experiments(seed, trace == null ? null : workload(Long.MAX_VALUE));
        return (chosen.isEmpty() ? List.of(Experiments.Name.values()) : chosen)
                .stream().flatMap(name -> all.run(name).stream()).toList();
    }

    private List<Table> curve() {
        long poolBytes = pool().nodeBytes().stream().mapToLong(bytes -> bytes).sum();
        double readsPerSecond = pace().rate();
        Workload workload = workload(Long.MAX_VALUE);
        return withOrigin(workload, List.of(new TraceCurve(workload, poolBytes, readsPerSecond).table(!json)));
    }

    private static List<Table> withOrigin(Workload workload, List<Table> tables) {
        Workload.Origin origin = workload.origin();
        if (origin == null) {
            return tables;
        }
        var table = new Table("trace", "The trace", "columns", "reads", "keys replayed");
        table.add(origin.columns(), origin.reads(), workload.keys().size());
        return Stream.concat(tables.stream(), Stream.of(table)).toList();
    }

    private List<Table> comparison() {

        require(nodeRate > 0, "--node-rate must be above 0");
        require(hitTime.toMillis() > 0, "--hit-time must be at least 1ms");
        OptionalDouble fixedAlpha = balancing.alpha();
        Scenario.Pace pace = pace();
        Scenario.Pool pool = pool();
        List<Event> events = events(pace);
        var timing = new Scenario.Timing((double) hitTime.toMillis(), (double) missTime.toMillis(), nodeRate);
        var scenario = new Scenario(
                workload((long) Math.ceil(Math.max(rate, pace.peakRate())
                        * (double) pace.interval().toMillis()
                        / 1000
                        * pace.rounds())),
                pace,
                pool,
                events,
                timing);
        List<Outcome> outcomes = Stream.of(
                        Scheme.ketama(),
                        Scheme.paper(fixedAlpha.orElse(0.5), balancing.beta()),
                        Scheme.standard(fixedAlpha))
                .map(scheme -> Simulation.run(scenario, scheme))
                .collect(Collectors.toCollection(ArrayList::new));
        if (pool.scaling() != null) {
            outcomes.addAll(Simulation.ketamaAtSameCost(scenario, outcomes.getLast()));
        }
        String title = "%d nodes, %d intervals, %s"
                .formatted(
                        pool.nodeBytes().size(),
                        pace.rounds(),
                        scenario.workload().description());
        Table summary = Reports.summary("schemes", title, outcomes);
        return withOrigin(
                scenario.workload(), timeline ? List.of(Reports.timeline(outcomes), summary) : List.of(summary));
    }

    private Workload workload(long maxReads) {
        int size = (int) Quantities.within("--value-size", valueBytes, 0, 1 << 30);
        if (trace == null) {
            require(zipf >= 0 && zipf <= 10, "--zipf must be from 0 to 10");
            require(hotPart >= 0 && hotPart <= 1, "--hot-key must be from 0 to 1, such as 0.4 for 40%");
            return Workload.zipf((int) Quantities.within("--keys", keys, 1, 20_000_000), zipf, hotPart, size, seed);
        }
        require(hotPart == 0, "--hot-key is for the Zipf load, not for a trace");
        return Traces.read(trace, size, maxReads);
    }

    private Scenario.Pace pace() {
        double peak = peakRate == null ? rate : peakRate;
        require(
                Math.min(rate, peak) > 0 && Math.max(rate, peak) <= 1e9,
                "--rate and --peak-rate must be above 0 and at most 1e9");
        long millis = balancing.intervalMillis();
        require(
                duration.toMillis() >= millis && duration.toMillis() / millis <= 1_000_000,
                "--duration must be from one to a million times --interval");
        return new Scenario.Pace(duration, balancing.interval, rate, peak, 1);
    }

    private Scenario.Pool pool() {
        nodeBytes.forEach(bytes -> Quantities.within("--memory, in bytes,", bytes, 1, 1L << 50));
        int count = nodes != null ? nodes : nodeBytes.size() > 1 ? nodeBytes.size() : 8;
        List<Long> sizes = IntStream.range(0, (int) Quantities.within("--nodes", count, nodeBytes.size(), 4096))
                .mapToObj(node -> nodeBytes.get(Math.min(node, nodeBytes.size() - 1)))
                .toList();
        return new Scenario.Pool(sizes, !equalWeights, scaling.settings());
    }

    private List<Event> events(Scenario.Pace pace) {
        var events = new ArrayList<Event>();
        addAt.forEach(at -> events.add(new Event(at, Event.Kind.ADD)));
        crashAt.forEach(at -> events.add(new Event(at, Event.Kind.CRASH)));
        Duration last = balancing.interval.multipliedBy(pace.rounds() - 1L);
        require(
                events.stream().allMatch(event -> event.at().compareTo(last) <= 0),
                "--add-at and --crash-at must be an interval or more before the end; raise --duration");
        return events;
    }
}
