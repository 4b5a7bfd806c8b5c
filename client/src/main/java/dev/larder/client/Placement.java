package dev.larder.client;

import static java.util.Objects.requireNonNull;

import dev.larder.routing.NodeAddress;
import dev.larder.routing.racks.RackFinder;
import dev.larder.routing.racks.request.Layout;
import java.util.Arrays;
import java.util.List;

/**
 * In which racks a client that is given the nodes themselves keeps its data. It places keys as {@code larder router}
 * does with the same scheme and a static partition, so the two can share nodes.
 *
 * <p>A node that was last used with another scheme, or other racks, is flushed.
 */
public final class Placement {
    private final Layout.Settings settings;
    private final List<NodeAddress> directory;
    private final String rack;
    private final RackFinder finder;

    private Placement(Layout.Settings settings, List<NodeAddress> directory, String rack, RackFinder finder) {
        this.settings = settings;
        this.directory = directory;
        this.rack = rack;
        this.finder = finder;
    }

    private static Placement of(Layout.Scheme scheme, int replicas, String... directory) {
        return new Placement(
                new Layout.Settings(scheme, replicas, true, true),
                Arrays.stream(directory).map(NodeAddress::parse).toList(),
                "",
                new RackFinder(List.of()));
    }

    /** By hash over all nodes. */
    public static Placement spread() {
        return of(Layout.Scheme.SPREAD, 1);
    }

    /** On the nodes that have no rack. */
    public static Placement central() {
        return of(Layout.Scheme.CENTRAL, 1);
    }

    /** In this many racks, and read from the nearest. */
    public static Placement replicated(int replicas) {
        return of(Layout.Scheme.REPLICATED, replicas);
    }

    /** In the rack that last set the key, with a note in each of the others. */
    public static Placement snoop() {
        return of(Layout.Scheme.SNOOP, 1);
    }

    /** In the rack that last set the key, with a note on these nodes; else on those without a rack, else in a rack. */
    public static Placement directory(String... nodes) {
        return of(Layout.Scheme.DIRECTORY, 1, nodes);
    }

    /** The client's own rack. The default is the environment variable {@code LARDER_RACK}, else by the rules. */
    public Placement inRack(String name) {
        return new Placement(settings, directory, requireNonNull(name), finder);
    }

    /** Racks by address, as in {@code 10.1.0.0/16=a}, for the client and for nodes that are given without one. */
    public Placement withRackRules(String... rules) {
        return new Placement(settings, directory, rack, new RackFinder(List.of(rules)));
    }

    /** Never copies a key that is often read from afar. */
    public Placement withoutLocalCopies() {
        return new Placement(
                new Layout.Settings(settings.scheme(), settings.replicas(), false, settings.overflow()),
                directory,
                rack,
                finder);
    }

    /** Lets the own rack evict when it is full, even if another has room. */
    public Placement withoutOverflow() {
        return new Placement(
                new Layout.Settings(settings.scheme(), settings.replicas(), settings.localCopies(), false),
                directory,
                rack,
                finder);
    }

    Layout layout(List<NodeAddress> nodes) {
        return Layout.of(settings, nodes.stream().map(finder::place).toList(), directory, finder.own(rack));
    }
}
