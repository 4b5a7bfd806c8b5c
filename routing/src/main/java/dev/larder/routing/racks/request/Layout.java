package dev.larder.routing.racks.request;

import dev.larder.routing.NodeAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Which pools a scheme makes of the listed nodes.
 *
 * @param racks each rack's nodes, in the order of the racks' names; one pool without a name under central and spread
 * @param unused nodes that the scheme leaves empty. They are still stamped, so that a later scheme flushes them
 * @param ownRack empty if it is unknown
 */
public record Layout(
        Settings settings,
        SortedMap<String, List<NodeAddress>> racks,
        List<NodeAddress> directory,
        List<NodeAddress> unused,
        String ownRack) {
    public enum Scheme {
        CENTRAL,
        SPREAD,
        REPLICATED,
        SNOOP,
        DIRECTORY;

        /** Whether each rack is a pool of its own. */
        public boolean usesRacks() {
            return this != CENTRAL && this != SPREAD;
        }

        @Override
        public String toString() {
            return name().toLowerCase(Locale.ROOT);
        }
    }

    public record Settings(Scheme scheme, int replicas, boolean localCopies, boolean overflow) {}

    public static final int MAX_RACKS = 63;

    /** Throws {@link IllegalArgumentException} with what the user must change. */
    public static Layout of(Settings settings, List<NodeAddress> nodes, List<NodeAddress> directory, String ownRack) {
        Scheme scheme = settings.scheme();
        var racks = new TreeMap<String, List<NodeAddress>>();
        nodes.forEach(node ->
                racks.computeIfAbsent(node.rack(), rack -> new ArrayList<>()).add(node));
        List<NodeAddress> backbone = Objects.requireNonNullElse(racks.remove(""), List.of());
        List<NodeAddress> extra = directory.stream()
                .filter(node ->
                        nodes.stream().noneMatch(listed -> listed.address().equals(node.address())))
                .toList();
        if (!scheme.usesRacks()) {
            List<NodeAddress> pool = scheme == Scheme.CENTRAL && !backbone.isEmpty() ? backbone : nodes;
            return new Layout(
                    settings, new TreeMap<>(Map.of("", pool)), List.of(), without(nodes, extra, pool), ownRack);
        }
        check(settings, racks.keySet(), ownRack);
        List<NodeAddress> used = scheme != Scheme.DIRECTORY ? List.of() : directory.isEmpty() ? backbone : directory;
        NodeAddress.checkPool(Stream.concat(racks.values().stream().flatMap(List::stream), used.stream())
                .toList());
        return new Layout(settings, racks, used, without(backbone, extra, used), ownRack);
    }

    private static List<NodeAddress> without(List<NodeAddress> some, List<NodeAddress> more, List<NodeAddress> used) {
        Set<String> addresses = used.stream().map(NodeAddress::address).collect(Collectors.toSet());
        return Stream.concat(some.stream(), more.stream())
                .filter(node -> !addresses.contains(node.address()))
                .toList();
    }

    private static void check(Settings settings, Set<String> racks, String ownRack) {
        String scheme = "the " + settings.scheme() + " scheme needs ";
        if (racks.isEmpty() || racks.size() > MAX_RACKS) {
            throw new IllegalArgumentException(
                    scheme + "nodes in 1 to " + MAX_RACKS + " racks, each as host:port@rack");
        }
        if (settings.scheme() == Scheme.REPLICATED && (settings.replicas() < 1 || settings.replicas() > racks.size())) {
            throw new IllegalArgumentException(scheme + "from 1 to " + racks.size()
                    + " replicas, as each is in a rack of its own, not " + settings.replicas());
        }
        if (ownRack.isEmpty() ? settings.scheme() != Scheme.REPLICATED : !racks.contains(ownRack)) {
            throw new IllegalArgumentException(scheme + "to know its own rack, one of " + String.join(", ", racks)
                    + (ownRack.isEmpty() ? "" : "; no node is in \"" + ownRack + '"'));
        }
    }

    public Scheme scheme() {
        return settings.scheme();
    }

    /** Names all that decides where an item may be found. Empty for spread. */
    public String stamp() {
        return switch (scheme()) {
            case SPREAD -> "";
            case CENTRAL -> "1 central";
            case REPLICATED, SNOOP, DIRECTORY ->
                "1 " + scheme() + (scheme() == Scheme.REPLICATED ? " " + settings.replicas() : "")
                        + (directory.isEmpty() ? " " : " apart ") + String.join(",", racks.keySet());
        };
    }

    /** The place of the own rack among the racks, or -1. */
    public int ownIndex() {
        return List.copyOf(racks.keySet()).indexOf(ownRack);
    }
}
