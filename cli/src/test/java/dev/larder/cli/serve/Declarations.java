package dev.larder.cli.serve;

import dev.larder.cli.options.Parsers;
import dev.larder.net.stats.Metric;
import java.util.List;
import java.util.function.Supplier;
import picocli.CommandLine;

/** What the servers declare, for the tests of other packages. */
public final class Declarations {
    private Declarations() {}

    /** The metrics of a node or a router, which runs for a moment and listens nowhere. */
    public static List<Metric> metricsOf(Supplier<? extends ServingCommand> newVerb, String... flags) {
        ServingCommand verb = newVerb.get();
        Parsers.configure(new CommandLine(verb)).parseArgs(flags);
        try (var lifetime = new Lifetime()) {
            return verb.prepare(lifetime).get().metrics().get();
        }
    }

    public static boolean isReloadable(String flag) {
        return new CommandLine(new AdaptiveFlags()).getCommandSpec().findOption(flag) != null;
    }
}
