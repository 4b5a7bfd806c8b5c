package dev.larder.tools.lab;

import dev.larder.tools.Table;
import dev.larder.tools.bench.Figures;
import dev.larder.tools.bench.RateSearch;
import dev.larder.tools.load.Measurement;
import dev.larder.tools.load.Pace;
import dev.larder.tools.report.Chart;
import dev.larder.tools.report.Report;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.OptionalDouble;
import java.util.function.ToDoubleFunction;

/** A comparison's tables and charts. */
public final class FindingsReport {
    private static final List<Double> NINES = List.of(0.3, 0.5, 0.75, 1.0, 1.25, 1.5, 1.75, 2.0, 2.25, 2.5, 2.75, 3.0);

    private final Findings findings;

    private FindingsReport(Findings findings) {
        this.findings = findings;
    }

    public static Report of(Findings findings) {
        return new FindingsReport(findings).report();
    }

    private Report report() {
        Point base = findings.base();
        Variable swept = findings.swept();
        var report = new Report("Cache servers compared")
                .paragraph("Load: " + base.load().description() + ". " + method() + ".")
                .paragraph("Servers: " + base.setup().description() + "."
                        + (swept == null
                                ? ""
                                : " The sweep varies " + swept.label() + ", whose value follows each name."));
        findings.warnings().forEach(warning -> report.paragraph("Warning: " + warning + "."));
        var wholes = new LinkedHashMap<String, Measurement>();
        findings.series().forEach(one -> wholes.put(findings.name(one), one.whole()));
        var machine = new Table("machine", "Machine and versions", "fact", "value");
        findings.facts().forEach((fact, value) -> machine.add(fact, value));
        return report.heading("Throughput and latency")
                .table(summary())
                .charts(swept == null ? pointCharts() : sweepCharts(swept))
                .heading("CPU")
                .table(Figures.costs(wholes))
                .table(Figures.cores(wholes))
                .heading("Machine")
                .table(machine);
    }

    private String method() {
        RateSearch search = findings.search();
        Pace pace = findings.base().pace();
        String loop = search != null
                ? "The highest open-loop rate with " + search.goal()
                : findings.swept() == Variable.RATE
                        ? "Open loop"
                        : pace.rate() > 0 ? "Open loop at " + Math.round(pace.rate()) + " a second" : "Closed loop";
        return loop + "; interleaved rounds: "
                + findings.series().getFirst().rounds().size();
    }

    private Table summary() {
        var table = new Table(
                "results",
                "Median of the rounds; percentiles from their added histograms",
                "server",
                "ops per s",
                "least",
                "most",
                "spread %",
                "x best other",
                "hit %",
                "p50 us",
                "p99 us",
                "p99.9 us",
                "max us");
        for (Series one : findings.series()) {
            Measurement whole = one.whole();
            OptionalDouble lead = findings.lead(one);
            table.add(
                    findings.name(one),
                    one.medianRate(),
                    one.leastRate(),
                    one.mostRate(),
                    one.spreadPercent(),
                    lead.isPresent() ? (Object) lead.getAsDouble() : "-",
                    Figures.hitPercent(whole.counts()),
                    whole.micros(50),
                    whole.micros(99),
                    whole.micros(99.9),
                    whole.micros(100));
        }
        return table;
    }

    private List<Chart> pointCharts() {
        var tails = new LinkedHashMap<String, List<Double>>();
        var rounds = new LinkedHashMap<String, Double>();
        for (Series one : findings.series()) {
            Measurement whole = one.whole();
            tails.put(
                    findings.name(one),
                    NINES.stream()
                            .map(nines -> whole.micros(100 - Math.pow(10, 2 - nines)) / 1000)
                            .toList());
            for (int i = 0; i < one.rounds().size(); i++) {
                rounds.put(
                        findings.name(one) + ", round " + (i + 1),
                        one.rounds().get(i).rate());
            }
        }
        return List.of(
                bars("Operations a second", Series::medianRate),
                bars("Server CPU for each operation, in microseconds", Series::serverMicrosPerOp),
                new Chart.Bars("Operations a second, by round", rounds),
                new Chart.Lines(
                        "Latency by percentile",
                        "nines (1 is p90, 2 is p99, 3 is p99.9)",
                        "milliseconds",
                        NINES,
                        tails));
    }

    private Chart bars(String title, ToDoubleFunction<Series> figure) {
        var values = new LinkedHashMap<String, Double>();
        findings.series().forEach(one -> values.put(findings.name(one), figure.applyAsDouble(one)));
        return new Chart.Bars(title, values);
    }

    private List<Chart> sweepCharts(Variable swept) {
        return List.of(
                lines(swept, "Throughput", "thousand operations a second", one -> one.medianRate() / 1000),
                lines(swept, "p99 latency", "milliseconds", one -> one.whole().micros(99) / 1000),
                lines(swept, "Server CPU for each operation", "microseconds", Series::serverMicrosPerOp),
                lines(swept, "Spread of the rounds", "% of the median", Series::spreadPercent));
    }

    private Chart lines(Variable swept, String title, String unit, ToDoubleFunction<Series> figure) {
        boolean doubles = swept == Variable.VALUE_SIZE || swept == Variable.CONNECTIONS;
        List<Double> x = findings.series().stream()
                .map(one -> one.point().value())
                .distinct()
                .map(value -> doubles ? Math.log(value) / Math.log(2) : value)
                .toList();
        var lines = new LinkedHashMap<String, List<Double>>();
        findings.series()
                .forEach(one -> lines.computeIfAbsent(one.contender().label(), _ -> new ArrayList<>())
                        .add(figure.applyAsDouble(one)));
        return new Chart.Lines(title, swept.label() + (doubles ? ", as a power of 2" : ""), unit, x, lines);
    }
}
