package dev.larder.tools.profile;

import dev.larder.placement.Flow;
import dev.larder.placement.Flow.Copy;
import dev.larder.placement.Flow.Owner;
import dev.larder.placement.RequestType;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** Sums weighted requests into flows. */
final class FlowTally {
    private static final Comparator<Kind> ORDER =
            Comparator.comparing(Kind::type).thenComparing(Kind::owner).thenComparing(Kind::copy);

    private final Map<Kind, Sums> sums = new TreeMap<>(ORDER);

    private record Kind(RequestType type, Owner owner, Copy copy) {}

    private static final class Sums {
        double weight;
        double keyBytes;
        double valueBytes;
        double copies;
    }

    void add(Flow flow) {
        add(flow, 1, flow.owner());
    }

    /** Adds a part of a flow under the owner that it turned out to have. */
    void add(Flow flow, double part, Owner owner) {
        double weight = flow.share() * part;
        if (weight > 0) {
            boolean keepsCopy = owner == Owner.OTHER || (owner == Owner.OWN && flow.copy() == Copy.CLEARS);
            Sums sum = sums.computeIfAbsent(
                    new Kind(flow.type(), owner, keepsCopy ? flow.copy() : Copy.NONE), _ -> new Sums());
            sum.weight += weight;
            sum.keyBytes += weight * flow.keyBytes();
            sum.valueBytes += weight * flow.valueBytes();
            sum.copies += keepsCopy ? weight * flow.copies() : 0;
        }
    }

    /** Their shares are the weights, not yet divided by the total. */
    List<Flow> flows() {
        var flows = new ArrayList<Flow>();
        sums.forEach((kind, sum) -> flows.add(new Flow(
                kind.type(),
                kind.owner(),
                kind.copy(),
                sum.weight,
                sum.keyBytes / sum.weight,
                sum.valueBytes / sum.weight,
                sum.copies / sum.weight)));
        return flows;
    }
}
