package dev.larder.cli.bench;

import dev.larder.tools.bench.Procedure;
import dev.larder.tools.bench.RateSearch;
import dev.larder.tools.load.Generator;
import dev.larder.tools.load.Load;
import dev.larder.tools.report.Report;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

@Command(
        name = "search",
        sortOptions = false,
        description = {
            "Finds the highest rate that a server takes within a latency goal (default: p99 under 1 ms).",
            "",
            "Example:",
            "  larder bench search --target 127.0.0.1:11211 --within 1ms",
            ""
        })
final class BenchSearch extends BenchVerb {
    @Mixin
    final BenchTargetFlags targets = new BenchTargetFlags();

    @Mixin
    final BenchGoalFlags goal = new BenchGoalFlags();

    @Mixin
    final BenchLoadFlags flags = new BenchLoadFlags();

    @Override
    void measure() {
        Load load = flags.load();
        RateSearch search = goal.search(flags);
        Procedure procedure = flags.procedure(1, null);
        try (Generator generator = targets.connect(load, flags::progress)) {
            procedure.prepare(generator);
            RateSearch.Outcome outcome = search.run(generator, procedure.pace());
            String verdict = outcome.best().isPresent()
                    ? "Highest rate with " + search.goal() + ": " + Math.round(outcome.rate()) + " a second."
                    : "No rate tried had " + search.goal() + ".";
            var report = new Report("Search")
                    .paragraph(load.description())
                    .table(search.table(outcome))
                    .paragraph(verdict);
            System.out.print(json ? search.json(load, outcome) : report.text());
            warn(outcome.warnings());
        }
    }
}
