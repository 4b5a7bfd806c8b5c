package dev.larder.placement;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.IntStream;

/** Works out one plan: cuts pieces off the ends of arcs, from nodes with cost to give to nodes with room for it. */
final class RebalancePlan {
    /** A node within this part of its target is left alone. */
    private static final double CLOSE_ENOUGH = 0.002;

    /** What is left of an arc, and who now borders it. */
    private static final class Arc {
        final int owner;
        long start;
        long end;
        int before;
        int after;

        Arc(Ring ring, int index) {
            owner = ring.ownerOfArc(index);
            start = ring.start(index);
            end = ring.end(index);
            before = ring.ownerBeside(index, -1);
            after = ring.ownerBeside(index, 1);
        }
    }

    private record Edge(Arc arc, boolean atStart, int neighbour, double density) {}

    private final Ring ring;
    private final CostCurve curve;
    private final Ledger ledger;
    private final double[] excesses;
    private final List<Arc> arcs;
    private final List<Move> moves = new ArrayList<>();
    private long budgetPositions;

    /** {@code excesses} is how much each node should give, or take if negative. It is used up. */
    RebalancePlan(Ring ring, CostCurve curve, Ledger ledger, double[] excesses, long budgetPositions) {
        this.ring = ring;
        this.curve = curve;
        this.ledger = ledger;
        this.excesses = excesses;
        this.budgetPositions = budgetPositions;
        arcs = IntStream.range(0, ring.arcCount())
                .mapToObj(index -> new Arc(ring, index))
                .toList();
    }

    Ring result() {
        return moves.isEmpty() ? ring : ring.with(moves);
    }

    /** Adds no arcs. Boundaries with the most cost per position go first, so that the fewest keys move. */
    void shiftBoundaries() {
        var edges = new ArrayList<Edge>();
        for (Arc arc : arcs) {
            for (boolean atStart : new boolean[] {true, false}) {
                int neighbour = atStart ? arc.before : arc.after;
                long length = gives(arc.owner) && takes(neighbour) ? lengthToGive(arc, atStart, neighbour) : 0;
                if (length > 0) {
                    edges.add(new Edge(arc, atStart, neighbour, cost(arc, atStart, length) / (double) length));
                }
            }
        }
        edges.sort(Comparator.comparingDouble(Edge::density).reversed());
        edges.forEach(edge -> offer(edge.arc(), edge.atStart(), edge.neighbour()));
    }

    /** Gives to the nodes with the most room, bordering or not, and splits no more than so many arcs for it. */
    void splitArcs(int maxSplits) {
        int splits = 0;
        for (Arc arc : scattered(arc -> gives(arc.owner))) {
            for (boolean atStart : new boolean[] {true, false}) {
                if (gives(arc.owner) && budgetPositions > 0) {
                    int to = roomiest();
                    boolean whole = lengthToGive(arc, atStart, to) == arc.end - arc.start;
                    if ((whole || splits < maxSplits) && offer(arc, atStart, to) && !whole) {
                        splits++;
                    }
                }
            }
        }
    }

    /** Fills a new node. Among many nodes each part is small, and none is too small to give. */
    void fill(int node) {
        for (Arc arc : scattered(arc -> excesses[arc.owner] > 0)) {
            for (boolean atStart : new boolean[] {true, false}) {
                if (excesses[arc.owner] > CLOSE_ENOUGH * ledger.target(node) / ledger.eligibleCount()) {
                    give(arc, atStart, lengthToFill(arc, atStart, node), node);
                }
            }
        }
    }

    /** Rounds to the nearer side of a light position that does not fit, so that the errors of many givers cancel. */
    private long lengthToFill(Arc arc, boolean atStart, int node) {
        double wanted = Math.min(excesses[arc.owner], room(node));
        long length = curve.lengthWithin(arc.start, arc.end, atStart, wanted);
        double given = cost(arc, atStart, length);
        double next = length < arc.end - arc.start ? cost(arc, atStart, length + 1) - given : Double.MAX_VALUE;
        return next <= ledger.heavyAbove() && given + next / 2 < wanted ? length + 1 : length;
    }

    /** Gives away all of a node's arcs: to their two neighbours while those have room, else to whoever has most. */
    void empty(int node) {
        List<Arc> costliestFirst = arcs.stream()
                .filter(arc -> arc.owner == node)
                .sorted(Comparator.comparingDouble(arc -> -curve.cost(arc.start, arc.end)))
                .toList();
        for (Arc arc : costliestFirst) {
            double cost = curve.cost(arc.start, arc.end);
            double roomBeside = room(arc.before) + (arc.after == arc.before ? 0 : room(arc.after));
            if (roomBeside >= cost && roomBeside > 0) {
                double part = room(arc.before) / roomBeside;
                long length =
                        part < 1 ? curve.lengthWithin(arc.start, arc.end, true, cost * part) : arc.end - arc.start;
                give(arc, true, part > 0 ? length : 0, arc.before);
                give(arc, false, arc.end - arc.start, arc.after);
            }
            while (arc.start < arc.end) {
                int to = roomiest();
                long rest = arc.end - arc.start;
                // One position more than fits, so that each turn fills a node.
                long length = takes(to) ? curve.lengthWithin(arc.start, arc.end, true, room(to)) + 1 : rest;
                give(arc, true, Math.min(length, rest), to);
            }
        }
    }

    /** The arcs in an order that hops round the ring, so that the first few lie between many different nodes. */
    private List<Arc> scattered(Predicate<Arc> wanted) {
        return IntStream.range(0, arcs.size())
                .filter(index -> wanted.test(arcs.get(index)))
                .boxed()
                .sorted(Comparator.comparingInt(index -> index * 0x9E3779B9))
                .map(arcs::get)
                .toList();
    }

    private boolean offer(Arc arc, boolean atStart, int to) {
        long length = gives(arc.owner) && takes(to) ? lengthToGive(arc, atStart, to) : 0;
        give(arc, atStart, length, to);
        return length > 0;
    }

    private long lengthToGive(Arc arc, boolean atStart, int to) {
        double surplus = excesses[arc.owner];
        long length = curve.lengthWithin(arc.start, arc.end, atStart, Math.min(surplus, room(to)));
        if (length < arc.end - arc.start) {
            // The next position does not fit. It goes all the same if that leaves the two nodes clearly closer.
            double given = cost(arc, atStart, length);
            double next = cost(arc, atStart, length + 1) - given;
            if (next <= ledger.heavyAbove() && next < 0.75 * (surplus + room(to) - 2 * given)) {
                length++;
            }
        }
        return Math.min(length, budgetPositions);
    }

    private void give(Arc arc, boolean atStart, long length, int to) {
        if (length == 0) {
            return;
        }
        double cost = cost(arc, atStart, length);
        excesses[arc.owner] -= cost;
        excesses[to] += cost;
        budgetPositions -= length;
        if (atStart) {
            moves.add(new Move(arc.start, arc.start + length, arc.owner, to));
            arc.start += length;
            arc.before = to;
        } else {
            moves.add(new Move(arc.end - length, arc.end, arc.owner, to));
            arc.end -= length;
            arc.after = to;
        }
    }

    private double cost(Arc arc, boolean atStart, long length) {
        return atStart ? curve.cost(arc.start, arc.start + length) : curve.cost(arc.end - length, arc.end);
    }

    private boolean gives(int node) {
        return ledger.isEligible(node) && excesses[node] > CLOSE_ENOUGH * ledger.target(node);
    }

    private boolean takes(int node) {
        return room(node) > CLOSE_ENOUGH * ledger.target(node);
    }

    private double room(int node) {
        return ledger.isEligible(node) ? Math.max(0, -excesses[node]) : 0;
    }

    private int roomiest() {
        return ledger.eligible()
                .reduce((best, node) -> excesses[node] < excesses[best] ? node : best)
                .orElseThrow();
    }
}
