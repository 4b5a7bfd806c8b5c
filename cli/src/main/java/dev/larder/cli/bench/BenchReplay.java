package dev.larder.cli.bench;

import static java.util.Objects.requireNonNullElse;

import dev.larder.cli.options.Quantities;
import dev.larder.cli.options.Traces;
import dev.larder.cli.options.UsageException;
import dev.larder.client.LarderClient;
import dev.larder.client.LarderException;
import dev.larder.net.StartupException;
import dev.larder.net.runtime.Futures;
import dev.larder.routing.NodeAddress;
import dev.larder.tools.Table;
import dev.larder.tools.trace.Replay;
import dev.larder.tools.trace.Workload;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletionException;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "replay",
        description = {
            "Replays a trace as an application would, storing what it misses, and reports the hit rate.",
            "",
            "Example:",
            "  larder bench replay trace.csv.gz --target 127.0.0.1:11211",
            ""
        })
final class BenchReplay extends BenchVerb {
    @Parameters(paramLabel = "TRACE", description = "In any format that simulate reads.")
    Path trace = Path.of("");

    @Option(
            names = "--target",
            paramLabel = "HOST:PORT",
            description = "The router or server (default: 127.0.0.1:11211).")
    NodeAddress target = NodeAddress.parse("127.0.0.1:11211");

    @Option(
            names = "--value-size",
            paramLabel = "SIZE",
            converter = Quantities.Bytes.class,
            description = "The size of a value that the trace gives none for (default: 4k).")
    long valueBytes = 4096;

    @Option(
            names = "--rate",
            paramLabel = "N",
            description = "Reads per second, for --duration (default: one pass, as fast as it goes).")
    @Nullable
    Double rate;

    @Option(names = "--peak-rate", paramLabel = "N", description = "Rise to this at half time, and fall back.")
    @Nullable
    Double peakRate;

    @Option(
            names = "--duration",
            paramLabel = "TIME",
            description = "With --rate; the trace repeats to fill it (default: 1m).")
    Duration duration = Duration.ofMinutes(1);

    @Override
    void measure() {
        UsageException.require(rate != null || peakRate == null, "--peak-rate needs --rate");
        double least = Quantities.between("--rate", requireNonNullElse(rate, 1.0), 1, 1_000_000_000);
        double peak = Quantities.between("--peak-rate", requireNonNullElse(peakRate, least), 1, 1_000_000_000);
        int largest = BenchItemFlags.LARGEST_VALUE_BYTES;
        Workload workload =
                Traces.readToSend(trace, (int) Quantities.within("--value-size", valueBytes, 0, largest), largest);
        try (LarderClient client = LarderClient.connect(target.address())) {
            var replay = new Replay(workload, client);
            System.out.print(
                    Table.render(List.of(rate == null ? replay.once() : replay.paced(duration, least, peak)), json));
        } catch (LarderException | CompletionException e) {
            throw new StartupException("the replay failed: " + Futures.cause(e).getMessage(), e);
        }
    }
}
