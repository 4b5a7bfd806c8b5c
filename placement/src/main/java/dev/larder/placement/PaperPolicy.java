package dev.larder.placement;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.IntStream;

/**
 * The scheduler of Hwang and Wood, "Adaptive Performance-Aware Distributed Memory Caching", sections 3.3 and 3.4. It
 * takes real hits where they guess them from counts of sets, and its moving average is normalised. Like theirs, it
 * knows nothing of weights.
 */
final class PaperPolicy implements Policy {
    private static final double NEWEST_ROUND_WEIGHT = 0.5;

    private final double alpha;
    private final double beta;
    private Map<String, Double> averageCosts = Map.of();

    PaperPolicy(double alpha, double beta) {
        this.alpha = alpha;
        this.beta = beta;
    }

    @Override
    public Plan rebalance(Ring ring, List<Member> members, Load load) {
        double[] costs = costs(ring, members, load);
        List<Integer> ranked = cheapestFirst(ring, members, costs);
        if (load.samples() == 0 || ranked.size() < 2) {
            return new Plan(List.of(), "there is no load to balance");
        }
        averageCosts = new HashMap<>();
        ranked.forEach(node -> averageCosts.put(members.get(node).name(), costs[node]));
        int to = ranked.get(0);
        int from = ranked.get(ranked.size() - 1);
        List<Move> moves =
                costs[from] > costs[to] ? shift(ring, from, to, beta * (1 - costs[to] / costs[from])) : List.of();
        return new Plan(
                moves,
                String.format(
                        Locale.ROOT,
                        "%s costs the most, %.3f, and %s the least, %.3f",
                        members.get(from).name(),
                        costs[from],
                        members.get(to).name(),
                        costs[to]));
    }

    /** Moves a part of the longest arc that borders the receiver, or splits the longest of all if none does. */
    private static List<Move> shift(Ring ring, int from, int to, double part) {
        return arcsOf(ring, from)
                .boxed()
                .max(Comparator.<Integer, Boolean>comparing(
                                arc -> ring.ownerBeside(arc, 1) == to || ring.ownerBeside(arc, -1) == to)
                        .thenComparingLong(arc -> ring.end(arc) - ring.start(arc)))
                .map(arc -> {
                    long length = (long) (part * (double) (ring.end(arc) - ring.start(arc)));
                    return ring.ownerBeside(arc, -1) == to && ring.ownerBeside(arc, 1) != to
                            ? new Move(ring.start(arc), ring.start(arc) + length, from, to)
                            : new Move(ring.end(arc) - length, ring.end(arc), from, to);
                })
                .filter(move -> move.start() < move.end())
                .stream()
                .toList();
    }

    @Override
    public Plan add(Ring ring, List<Member> members, int node, Load load) {
        double[] shares = ring.shares(members.size());
        List<Integer> donors = cheapestFirst(ring, members, costs(ring, members, load)).stream()
                .filter(other -> other != node && shares[other] > 0)
                .toList();
        if (donors.isEmpty()) {
            return new Plan(List.of(), "no node in service has arcs to give");
        }
        int from = donors.get(donors.size() - 1);
        return new Plan(
                arcsOf(ring, from)
                        .mapToObj(
                                arc -> new Move(ring.start(arc), (ring.start(arc) + ring.end(arc) + 1) / 2, from, node))
                        .toList(),
                "%s takes half of each arc of %s, which costs the most"
                        .formatted(members.get(node).name(), members.get(from).name()));
    }

    @Override
    public Plan remove(Ring ring, List<Member> members, int node, Load load) {
        double[] costs = costs(ring, members, load);
        int cheapest = cheapestFirst(ring, members, costs).get(0);
        var moves = new ArrayList<Move>();
        arcsOf(ring, node).forEach(arc -> {
            int before = nearestEligible(ring, members, arc, -1, cheapest);
            int after = nearestEligible(ring, members, arc, 1, cheapest);
            double both = costs[before] + costs[after];
            double part = before == after ? 1 : both > 0 ? costs[after] / both : 0.5;
            long cut = ring.start(arc) + (long) (part * (double) (ring.end(arc) - ring.start(arc)));
            moves.add(new Move(ring.start(arc), cut, node, before));
            moves.add(new Move(cut, ring.end(arc), node, after));
        });
        moves.removeIf(move -> move.start() == move.end());
        return new Plan(
                List.copyOf(moves),
                "each arc of " + members.get(node).name() + " is split between its neighbours by their costs");
    }

    @Override
    public double alpha() {
        return alpha;
    }

    private static int nearestEligible(Ring ring, List<Member> members, int arc, int direction, int otherwise) {
        return IntStream.range(1, ring.arcCount())
                .map(steps -> ring.ownerBeside(arc, direction * steps))
                .filter(owner -> members.get(owner).eligible())
                .findFirst()
                .orElse(otherwise);
    }

    private static IntStream arcsOf(Ring ring, int node) {
        return IntStream.range(0, ring.arcCount()).filter(arc -> ring.ownerOfArc(arc) == node);
    }

    /** The eligible nodes. Ring share settles ties, as when there is no load. */
    private static List<Integer> cheapestFirst(Ring ring, List<Member> members, double[] costs) {
        double[] shares = ring.shares(members.size());
        return IntStream.range(0, members.size())
                .filter(node -> members.get(node).eligible())
                .boxed()
                .sorted(Comparator.<Integer>comparingDouble(node -> costs[node])
                        .thenComparingDouble(node -> shares[node]))
                .toList();
    }

    /** Cost is linear in miss rate and usage, so to average it is to average both. */
    private double[] costs(Ring ring, List<Member> members, Load load) {
        Traffic traffic = Traffic.of(ring, members.size(), load);
        double busiest = IntStream.range(0, members.size())
                .filter(node -> members.get(node).eligible())
                .mapToDouble(node -> traffic.requests()[node])
                .max()
                .orElse(0);
        double[] costs = new double[members.size()];
        for (int node = 0; node < costs.length; node++) {
            double usage = busiest > 0 ? traffic.requests()[node] / busiest : 0;
            double now = alpha * traffic.missRate(node) + (1 - alpha) * usage;
            double before = averageCosts.getOrDefault(members.get(node).name(), now);
            costs[node] = before + NEWEST_ROUND_WEIGHT * (now - before);
        }
        return costs;
    }
}
