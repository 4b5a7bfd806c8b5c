package dev.larder.tools.plan;

import static java.util.Objects.requireNonNull;

import dev.larder.placement.RequestType;
import dev.larder.placement.Usage;
import dev.larder.tools.Table;
import dev.larder.tools.report.Chart;
import dev.larder.tools.report.Report;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A plan, for people. */
public final class PlanReport {
    private static final String TERMS =
            "ps is the share of requests for keys that only one rack uses. A round trip takes"
                    + " base, plus switch for each network switch on its way: one within a rack, and three to another rack.";

    private PlanReport() {}

    /** The sweeps are always charts, and on request tables too. */
    public static Report of(Plan plan, Advice advice, boolean sweepTables) {
        var report = new Report("Larder plan");
        report.paragraph("Recommended: " + advice.plan().recommended().label() + ". " + advice.reason());
        plan.question().cautions().forEach(caution -> report.paragraph("Caution: " + caution));
        report.table(savings(advice))
                .heading("Details")
                .paragraph(inputs(plan.question()))
                .paragraph(TERMS)
                .table(schemes(plan))
                .charts(List.of(
                        bars("Bytes across racks, % of central", plan, estimate -> 100 * estimate.network()),
                        bars("Mean latency, ms", plan, Plan.Estimate::latencyMs),
                        bars("Data held, % of central", plan, estimate -> 100 * estimate.space())))
                .table(breakEvens(plan))
                .table(latencies(plan));
        plan.sweeps().stream()
                .collect(Collectors.groupingBy(Sweep::group, LinkedHashMap::new, Collectors.toList()))
                .forEach((group, sweeps) -> {
                    report.heading(group)
                            .charts(sweeps.stream()
                                    .map(sweep -> new Chart.Lines(
                                            "Latency " + sweep.title(),
                                            sweep.knob().label,
                                            "mean ms",
                                            sweep.x(),
                                            sweep.latencyMs()))
                                    .toList());
                    List<Chart.Lines> traffic = sweeps.stream()
                            .filter(sweep -> sweep.knob() != Knob.SWITCH_MS)
                            .map(sweep -> new Chart.Lines(
                                    "Traffic " + sweep.title(),
                                    sweep.knob().label,
                                    "share of central's bytes",
                                    sweep.x(),
                                    sweep.network()))
                            .toList();
                    report.charts(traffic);
                    if (sweepTables) {
                        sweeps.forEach(sweep -> report.table(table(sweep)));
                    }
                });
        return report;
    }

    private static String inputs(Question question) {
        Usage usage = question.usage();
        return String.format(
                Locale.ROOT,
                "Model: %s (%s). %d racks, %d replicas, ps %.2f, reads %.0f%% of commands and %.0f%% of bytes,"
                        + " %.0f-byte objects, %.0f-byte notes, switch %s ms, base %s ms.",
                question.model().label(),
                question.model().description,
                question.racks(),
                question.replicas(),
                usage.ps(),
                100 * usage.readShare(),
                100 * usage.readBytesShare(),
                usage.objectBytes(),
                question.noteBytes(),
                Table.cell(question.delays().switchMs()),
                Table.cell(question.delays().baseMs()));
    }

    private static Table savings(Advice advice) {
        var table = new Table(
                "savings",
                "Against today's " + Plan.name(advice.current()) + ", by the model \""
                        + advice.plan().question().model().label() + '"',
                "scheme",
                "bytes across racks saved %",
                "latency saved %");
        advice.plan()
                .estimates()
                .forEach(scheme -> table.add(
                        scheme.label(),
                        Math.round(100 * advice.networkSaving(scheme)),
                        Math.round(100 * advice.latencySaving(scheme))));
        return table;
    }

    private static Table schemes(Plan plan) {
        var headings = new ArrayList<>(List.of("scheme", "network %", "space %", "latency ms"));
        if (plan.fastest().gbPerMonth() != null) {
            headings.add("GB a month");
        }
        if (plan.fastest().monthlyCost() != null) {
            headings.add("cost a month");
        }
        var table = new Table(
                "schemes", "Schemes, with network and space against central", headings.toArray(String[]::new));
        for (Plan.Estimate estimate : plan.estimates()) {
            table.add(Stream.<@Nullable Object>of(
                            estimate.label(),
                            100 * estimate.network(),
                            100 * estimate.space(),
                            estimate.latencyMs(),
                            estimate.gbPerMonth(),
                            estimate.monthlyCost())
                    .filter(Objects::nonNull)
                    .toArray());
        }
        return table;
    }

    private static Table breakEvens(Plan plan) {
        var rows = new LinkedHashMap<String, Map<Knob, String>>();
        for (BreakEven point : plan.breakEvens()) {
            String claim = Plan.name(point.design())
                    + (point.measure() == BreakEven.Measure.NETWORK ? " sends less than " : " is faster than ")
                    + Plan.name(point.measure().rival);
            rows.computeIfAbsent(claim, _ -> new EnumMap<>(Knob.class)).put(point.knob(), point.describe());
        }
        var table = new Table(
                "break_even",
                "Break-even points, one input at a time",
                "when",
                Knob.PS.label,
                Knob.READ_SHARE.label,
                Knob.SWITCH_MS.label + ", up to " + Table.cell(Knob.SWITCH_MS.max(plan.question())));
        rows.forEach((claim, cells) -> table.add(
                claim,
                cells.getOrDefault(Knob.PS, "-"),
                cells.getOrDefault(Knob.READ_SHARE, "-"),
                cells.getOrDefault(Knob.SWITCH_MS, "-")));
        return table;
    }

    private static Table latencies(Plan plan) {
        var table = new Table(
                "latency",
                "Latency by request type, ms",
                Stream.concat(
                                Stream.of("type", "requests %"),
                                plan.schemes().keySet().stream().map(Plan::name))
                        .toArray(String[]::new));
        for (RequestType type : RequestType.values()) {
            if (plan.question().usage().merged(type).share() == 0) {
                continue;
            }
            var cells = new ArrayList<Object>(List.of(
                    type.label(), 100 * plan.question().usage().merged(type).share()));
            plan.schemes()
                    .values()
                    .forEach(estimate ->
                            cells.add(requireNonNull(estimate.latencyByTypeMs().get(type))));
            table.add(cells.toArray());
        }
        return table;
    }

    private static Table table(Sweep sweep) {
        var table = new Table(
                "sweep",
                sweep.group() + ", " + sweep.title() + ": latency ms / network %",
                Stream.concat(Stream.of(sweep.knob().label), sweep.latencyMs().keySet().stream())
                        .toArray(String[]::new));
        for (int i = 0; i < sweep.x().size(); i += 2) {
            int point = i;
            var cells = new ArrayList<Object>(List.of(sweep.x().get(point)));
            sweep.latencyMs()
                    .forEach((scheme, ms) -> cells.add(Table.cell(ms.get(point)) + " / "
                            + Math.round(100
                                    * requireNonNull(sweep.network().get(scheme))
                                            .get(point))));
            table.add(cells.toArray());
        }
        return table;
    }

    private static Chart bars(String title, Plan plan, ToDoubleFunction<Plan.Estimate> measure) {
        var values = new LinkedHashMap<String, Double>();
        plan.estimates().forEach(estimate -> values.put(estimate.label(), measure.applyAsDouble(estimate)));
        return new Chart.Bars(title, values);
    }
}
