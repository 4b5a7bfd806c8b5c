package dev.larder.placement;

import java.util.List;

/** Decides which arcs change owner. An instance may remember earlier rounds, and belongs to one thread. */
public interface Policy {
    /**
     * What a policy knows of the node with the same index.
     *
     * @param weight its size; only the ratios between nodes matter
     * @param eligible whether it may be given arcs
     */
    record Member(String name, double weight, boolean eligible) {}

    /**
     * Moves in ascending order that do not overlap, each from the present owner to an eligible node.
     *
     * @param reason a sentence for the operator's log, with the figures that decided it
     */
    record Plan(List<Move> moves, String reason) {}

    /** One round of balancing among the eligible nodes. The plan has no moves if nothing is worth moving. */
    Plan rebalance(Ring ring, List<Member> members, Load load);

    /** Gives arcs to an eligible node that has none. */
    Plan add(Ring ring, List<Member> members, int node, Load load);

    /** Takes every arc from a node that is not eligible. At least one other must be. */
    Plan remove(Ring ring, List<Member> members, int node, Load load);

    /** The weight of the miss rate in a node's cost, as of the last round. */
    double alpha();
}
