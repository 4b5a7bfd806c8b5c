package dev.larder.cli.bench;

import dev.larder.cli.options.ReportFlags;
import dev.larder.cli.options.UsageException;
import dev.larder.tools.bench.Procedure;
import dev.larder.tools.bench.Result;
import dev.larder.tools.load.Generator;
import dev.larder.tools.load.Load;
import dev.larder.tools.load.Measurement;
import java.nio.file.Path;
import java.time.DateTimeException;
import java.time.Duration;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "run",
        sortOptions = false,
        description = {
            "Loads any memcached or Redis server, and checks its replies.",
            "",
            "Example:",
            "  larder bench run --target 127.0.0.1:11211 --depth 16",
            ""
        })
final class BenchRun extends BenchVerb {
    @Mixin
    final BenchTargetFlags targets = new BenchTargetFlags();

    @Mixin
    final BenchLoadFlags flags = new BenchLoadFlags();

    @Option(
            names = {"--repeats", "-x", "--run-count"},
            paramLabel = "N",
            description = "Measured rounds (default: 1).")
    int rounds = 1;

    @Option(
            names = "--start-at",
            paramLabel = "TIME",
            description = "When the first round begins: Unix seconds, or as in 2030-01-31T12:00:00Z.")
    @Nullable
    String startAt;

    @Option(
            names = {"--output", "--json-out-file"},
            paramLabel = "FILE",
            description = "Also write the JSON here, for bench merge.")
    @Nullable
    Path output;

    @Override
    void measure() {
        Load load = flags.load();
        Procedure procedure = flags.procedure(rounds, startAt == null ? null : instant(startAt));
        ReportFlags.requireWritable(output, flags.items.inputs());
        try (Generator generator = targets.connect(load, flags::progress)) {
            List<Measurement> measured = procedure.run(generator);
            emit(Result.of(load, generator.total(), measured), output);
        }
    }

    private static Instant instant(String text) {
        try {
            Instant time = text.matches("\\d{1,15}")
                    ? Instant.ofEpochSecond(Long.parseLong(text))
                    : OffsetDateTime.parse(text).toInstant();
            if (time.isAfter(Instant.now().plus(Duration.ofDays(1)))) {
                throw new UsageException("--start-at " + text + " is over a day away");
            }
            return time;
        } catch (DateTimeException e) {
            throw new UsageException("--start-at must be Unix seconds or like 2030-01-31T12:00:00Z, not " + text, e);
        }
    }
}
