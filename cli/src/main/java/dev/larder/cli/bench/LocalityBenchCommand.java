package dev.larder.cli.bench;

import static java.util.Objects.requireNonNullElse;

import dev.larder.cli.options.Quantities;
import dev.larder.cli.options.UsageException;
import dev.larder.cli.processes.Launcher;
import dev.larder.net.StartupException;
import dev.larder.tools.Table;
import dev.larder.tools.locality.Lab;
import dev.larder.tools.locality.Load;
import dev.larder.tools.profile.Profile;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
        name = "locality",
        description = "Runs every placement scheme on five racks on loopback, beside what plan predicts.")
final class LocalityBenchCommand implements Callable<Integer> {
    private static final int MAX_DELAY_MS = 100;

    @Option(
            names = "--load",
            split = ",",
            paramLabel = "NAME",
            description = "mediawiki, read-mostly or per-user (default: all three). The flags below change them.")
    List<String> names = Load.named().stream().map(Load::name).toList();

    @Option(names = "--ps", paramLabel = "SHARE", description = "The share of requests for keys of one user.")
    @Nullable
    Double ps;

    @Option(names = "--read-share", paramLabel = "SHARE", description = "The share of requests that are gets.")
    @Nullable
    Double readShare;

    @Option(names = "--object-bytes", paramLabel = "N", description = "The size of a value (default: 870).")
    @Nullable
    Integer objectBytes;

    @Option(
            names = "--switch",
            paramLabel = "MS",
            description = "What each switch adds to a round trip (default: 5, and 10 for per-user).")
    @Nullable
    Double switchMs;

    @Option(names = "--base", paramLabel = "MS", description = "What every round trip has added (default: 1).")
    @Nullable
    Double baseMs;

    @Option(
            names = "--requests",
            paramLabel = "N",
            description =
                    "How many each scheme gets, which sets the duration (default: 2000, and 5000 for read-mostly).")
    @Nullable
    Integer requests;

    @Option(names = "--json", description = "Print JSON.")
    boolean json;

    @Override
    public Integer call() throws InterruptedException {
        List<Load> loads = names.stream().distinct().map(this::load).toList();
        if (loads.isEmpty()) {
            throw new UsageException("--load needs a name");
        }
        try {
            List<Table> tables = Lab.measure(new Launcher(), loads, this::announce);
            System.out.print(Table.render(tables, json));
        } catch (IOException e) {
            throw new StartupException("the benchmark failed: " + e.getMessage(), e);
        }
        return 0;
    }

    private void announce(String load) {
        if (!json) {
            System.err.println("Running " + load + " under each scheme.");
        }
    }

    private Load load(String name) {
        Load load = Load.named().stream()
                .filter(named -> named.name().equalsIgnoreCase(name))
                .findFirst()
                .orElseThrow(() -> new UsageException("--load must be one of "
                        + String.join(
                                ", ", Load.named().stream().map(Load::name).toList()) + ", not \"" + name + '"'));
        if (ps != null) {
            load = load.withPs(Quantities.between("--ps", ps, 0, 1));
        }
        if (readShare != null) {
            load = load.withReadShare(Quantities.between("--read-share", readShare, 0, 1));
        }
        if (objectBytes != null) {
            load = load.withObjectBytes((int) Quantities.within("--object-bytes", objectBytes, 1, 32 << 10));
        }
        if (requests != null) {
            load = load.withRequests((int) Quantities.within("--requests", requests, 300, 100_000));
        }
        return load.withDelays(new Profile.Delays(
                Quantities.between(
                        "--switch", requireNonNullElse(switchMs, load.delays().switchMs()), 0, MAX_DELAY_MS),
                Quantities.between(
                        "--base", requireNonNullElse(baseMs, load.delays().baseMs()), 0, MAX_DELAY_MS)));
    }
}
