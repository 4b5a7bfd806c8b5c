package dev.larder.placement;

import dev.larder.placement.Policy.Member;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;

/**
 * What each eligible node costs, and what it would cost in a level cluster.
 *
 * <p>Targets follow weights, except that a position cannot be divided: a node whose heavy positions alone are over its
 * share has those as its target, and the others share the rest.
 */
final class Ledger {
    /** A position is heavy above this part of the mean node's cost. */
    private static final double HEAVY_PART = 0.05;

    record Heavy(long position, double cost, int owner) {}

    private final List<Member> members;
    private final int[] eligible;
    private final double[] costs;
    private final double[] heavyCosts;
    private final double[] targets;
    private final List<Heavy> heavy = new ArrayList<>();
    private final double heavyAbove;
    private final double costPerWeight;

    /** {@code incoming} is cost that the eligible nodes are about to take from one that is not. */
    Ledger(Ring ring, List<Member> members, CostCurve curve, double incoming) {
        this.members = members;
        eligible = IntStream.range(0, members.size())
                .filter(node -> members.get(node).eligible())
                .toArray();
        costs = new double[members.size()];
        heavyCosts = new double[members.size()];
        targets = new double[members.size()];
        for (int arc = 0; arc < ring.arcCount(); arc++) {
            costs[ring.ownerOfArc(arc)] += curve.cost(ring.start(arc), ring.end(arc));
        }
        double total = incoming + eligible().mapToDouble(node -> costs[node]).sum();
        costPerWeight = total / eligible().mapToDouble(this::weight).sum();
        heavyAbove = HEAVY_PART * total / eligible.length;
        for (int i = 0; i < curve.load().size(); i++) {
            long position = curve.load().position(i);
            if (curve.costOfSampled(i) > heavyAbove && isEligible(ring.owner(position))) {
                heavy.add(new Heavy(position, curve.costOfSampled(i), ring.owner(position)));
                heavyCosts[ring.owner(position)] += curve.costOfSampled(i);
            }
        }
        setTargets(total);
    }

    private void setTargets(double total) {
        double costLeft = total;
        double weightLeft = eligible().mapToDouble(this::weight).sum();
        for (int node : eligible()
                .boxed()
                .sorted(Comparator.comparingDouble(other -> -heavyCosts[other] / weight(other)))
                .toList()) {
            targets[node] = Math.max(heavyCosts[node], costLeft * weight(node) / weightLeft);
            costLeft -= targets[node];
            weightLeft -= weight(node);
        }
    }

    IntStream eligible() {
        return Arrays.stream(eligible);
    }

    int eligibleCount() {
        return eligible.length;
    }

    boolean isEligible(int node) {
        return members.get(node).eligible();
    }

    double weight(int node) {
        return members.get(node).weight();
    }

    /** The node's cost if cost could be divided at will. */
    double fairCost(int node) {
        return costPerWeight * weight(node);
    }

    double cost(int node) {
        return costs[node];
    }

    double target(int node) {
        return targets[node];
    }

    /** By node: cost over the target, negative if under it, and 0 for a node that is not eligible. */
    double[] excesses() {
        double[] excesses = new double[costs.length];
        eligible().forEach(node -> excesses[node] = costs[node] - targets[node]);
        return excesses;
    }

    double heavyAbove() {
        return heavyAbove;
    }

    /**
     * Moves heavy positions off nodes that have more of them than their share, to nodes that can make room by giving
     * away light ones. No shift of a boundary does that, since the receiver is for a moment worse off.
     *
     * @param slack by what part a move must be an improvement
     */
    List<Move> partHeavyPositions(double slack) {
        double[] held = heavyCosts.clone();
        var moves = new ArrayList<Move>();
        for (Heavy one :
                heavy.stream().sorted(Comparator.comparingDouble(Heavy::cost)).toList()) {
            int from = one.owner();
            if (held[from] <= (1 + slack) * fairCost(from)) {
                continue;
            }
            int to = eligible()
                    .boxed()
                    .min(Comparator.comparingDouble(node -> (held[node] + one.cost()) / weight(node)))
                    .orElseThrow();
            if ((1 + slack) * (held[to] + one.cost()) / weight(to) < held[from] / weight(from)) {
                held[from] -= one.cost();
                held[to] += one.cost();
                moves.add(new Move(one.position(), one.position() + 1, from, to));
            }
        }
        return moves;
    }
}
