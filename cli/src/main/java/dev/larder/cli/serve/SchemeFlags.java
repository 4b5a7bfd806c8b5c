package dev.larder.cli.serve;

import dev.larder.cli.options.HelpGroup;
import dev.larder.cli.options.Topic;
import dev.larder.cli.options.UsageException;
import dev.larder.routing.NodeAddress;
import dev.larder.routing.racks.RackFinder;
import dev.larder.routing.racks.request.Layout;
import java.util.ArrayList;
import java.util.List;
import picocli.CommandLine.Option;

/** The flags that say in which racks a router keeps its data. */
@HelpGroup(Topic.RACKS)
final class SchemeFlags {
    private static final int DEFAULT_REPLICAS = 2;

    @Option(
            names = "--scheme",
            paramLabel = "NAME",
            description =
                    "spread, central, replicated, snoop or directory (default: spread). A change empties the cache.")
    Layout.Scheme scheme = Layout.Scheme.SPREAD;

    @Option(
            names = "--rack",
            paramLabel = "NAME",
            description =
                    "This router's rack (default: the variable " + RackFinder.VARIABLE + ", else by --rack-rules).")
    String rack = "";

    @Option(
            names = "--rack-rules",
            split = ",",
            paramLabel = "CIDR=RACK",
            description = "Racks by address, for this router and for nodes without @rack.")
    List<String> rules = new ArrayList<>();

    @Option(
            names = "--replicas",
            paramLabel = "K",
            description = "For replicated: how many racks hold each key (default: " + DEFAULT_REPLICAS + ").")
    int replicas = DEFAULT_REPLICAS;

    @Option(
            names = "--directory",
            split = ",",
            paramLabel = "NODE",
            description = "For directory: its nodes (default: those without a rack, else the racks' own).")
    List<NodeAddress> directory = new ArrayList<>();

    @Option(
            names = "--no-local-copies",
            description = "For snoop and directory: never copy a key that is often read from afar.")
    boolean noLocalCopies;

    @Option(
            names = "--no-overflow",
            description = "For snoop and directory: a full rack evicts, even if another has room.")
    boolean noOverflow;

    Layout layout(List<NodeAddress> nodes) {
        RackFinder finder;
        try {
            finder = new RackFinder(rules);
        } catch (IllegalArgumentException e) {
            throw new UsageException("--rack-rules: " + e.getMessage(), e);
        }
        try {
            return Layout.of(
                    new Layout.Settings(scheme, replicas, !noLocalCopies, !noOverflow),
                    nodes.stream().map(finder::place).toList(),
                    directory,
                    finder.own(rack));
        } catch (IllegalArgumentException e) {
            throw new UsageException("--scheme: " + e.getMessage() + "; see --nodes, --rack and --replicas", e);
        }
    }
}
