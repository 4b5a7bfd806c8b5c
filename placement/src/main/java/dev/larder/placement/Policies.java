package dev.larder.placement;

import java.util.List;
import java.util.OptionalDouble;

/** The policies, and the ring that they start from. */
public final class Policies {
    private Policies() {}

    /** The paper's Euler ring while that takes about 100 arcs a node; for more nodes, 100 equal arcs each. */
    public static Ring firstRing(List<String> names) {
        return names.size() - 1 <= Ring.ARCS_PER_NODE ? Ring.even(names) : Ring.shuffledLaps(names);
    }

    /** Hwang and Wood's policy, as published. */
    public static Policy paper(double alpha, double beta) {
        return new PaperPolicy(alpha, beta);
    }

    /** Larder's own. An empty alpha is chosen from the load. */
    public static Policy standard(OptionalDouble alpha) {
        return new StandardPolicy(alpha);
    }
}
