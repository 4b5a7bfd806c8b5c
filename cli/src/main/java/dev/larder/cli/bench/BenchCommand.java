package dev.larder.cli.bench;

import dev.larder.cli.options.Quantities;
import dev.larder.cli.processes.Launcher;
import dev.larder.net.StartupException;
import dev.larder.tools.Table;
import dev.larder.tools.stream.BigValue;
import dev.larder.tools.stream.LatencyTable;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
        name = "bench",
        description = {
            "Measures Larder and other caches.",
            "",
            "Example:",
            "  larder bench run --target 127.0.0.1:11211 --depth 16",
            ""
        },
        subcommands = {
            BenchRun.class,
            BenchSearch.class,
            BenchCompare.class,
            BenchMerge.class,
            BenchReplay.class,
            BenchCommand.Streaming.class,
            LocalityBenchCommand.class,
            BenchCommand.Mover.class
        })
public final class BenchCommand {
    @Command(name = "stream", description = "Compares set with sset, and moves one very big value through a router.")
    static final class Streaming implements Callable<Integer> {
        @Option(
                names = "--sizes",
                split = ",",
                paramLabel = "SIZE",
                converter = Quantities.Bytes.class,
                description = "Sizes of the address book (default: 1 KB to 100 MB, by tens).")
        List<Long> sizes = List.of(1_000L, 10_000L, 100_000L, 1_000_000L, 10_000_000L, 100_000_000L);

        @Option(
                names = "--duration",
                paramLabel = "TIME",
                description = "How long each row is measured, in three rounds at least (default: 3s).")
        Duration perRow = Duration.ofSeconds(3);

        @Option(
                names = "--big-size",
                paramLabel = "SIZE",
                converter = Quantities.Bytes.class,
                description = "Size of the very big value; 0 skips it (default: 1g).")
        long bigBytes = 1 << 30;

        @Option(names = "--json", description = "Print JSON.")
        boolean json;

        @Override
        public Integer call() throws InterruptedException {
            sizes.forEach(size -> Quantities.within("--sizes", size, 1, 512 << 20));
            var tables = new ArrayList<Table>();
            try {
                tables.add(LatencyTable.measure(new Launcher(), sizes, perRow));
                if (bigBytes > 0) {
                    tables.add(BigValue.measure(new Launcher(), bigBytes, "bench", "mover"));
                }
            } catch (IOException e) {
                throw new StartupException("the benchmark failed: " + e.getMessage(), e);
            }
            System.out.print(Table.render(tables, json));
            return 0;
        }
    }

    /** The process with the small heap that {@code bench stream} starts. */
    @Command(name = "mover", hidden = true)
    static final class Mover implements Callable<Integer> {
        @CommandLine.Parameters(index = "0")
        String address = "";

        @CommandLine.Parameters(index = "1")
        long bytes;

        @CommandLine.Parameters(index = "2")
        long bytesPerSecond;

        @Override
        public Integer call() throws IOException {
            BigValue.move(address, bytes, bytesPerSecond, System.out);
            return 0;
        }
    }
}
