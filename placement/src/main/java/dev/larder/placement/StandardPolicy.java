package dev.larder.placement;

import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.OptionalDouble;
import java.util.stream.IntStream;

/** Levels a {@link CostCurve} over the nodes in a few rounds, and rests while they differ by little more than noise. */
final class StandardPolicy implements Policy {
    /** The most of the ring that a round moves: half a node's share among eight. */
    static final long BUDGET_POSITIONS = Ring.SIZE / 16;

    /** Above this, rounds only shift boundaries and pass whole arcs. */
    static final int MAX_ARCS_PER_NODE = 2 * Ring.ARCS_PER_NODE;

    private static final double MIN_REQUESTS_PER_SECOND = 20;
    // Levelling starts at the wider gap and goes on to the narrower one, so that it does not stop on the threshold.
    private static final double START_GAP = 0.05;
    private static final double STOP_GAP = 0.02;
    private static final double UNSAMPLED_PART = 0.005;
    /** When a node comes or goes, ring share counts as much as this many samples a node. */
    private static final double SHARE_AS_SAMPLES = 50;

    private final OptionalDouble fixedAlpha;
    private final AutoAlpha autoAlpha = new AutoAlpha();
    private boolean levelling;
    private boolean unevenLastRound;

    StandardPolicy(OptionalDouble fixedAlpha) {
        this.fixedAlpha = fixedAlpha;
    }

    @Override
    public Plan rebalance(Ring ring, List<Member> members, Load load) {
        if (isTiny(load) || members.stream().filter(Member::eligible).count() < 2) {
            levelling = false;
            return new Plan(List.of(), "there is too little load to balance, or only one node");
        }
        var curve = new CostCurve(load, alpha(), UNSAMPLED_PART);
        var ledger = new Ledger(ring, members, curve, 0);
        int costliest = ledger.eligible()
                .boxed()
                .max(Comparator.comparingDouble(node -> ledger.cost(node) / ledger.weight(node)))
                .orElseThrow();
        String state = String.format(
                Locale.ROOT,
                "%s costs %.2f times its share at alpha %.1f",
                members.get(costliest).name(),
                ledger.cost(costliest) / Math.max(Double.MIN_NORMAL, ledger.fairCost(costliest)),
                alpha());
        List<Move> moves = ring.movesTo(levelled(ring, members, curve, ledger));
        levelling = !moves.isEmpty();
        if (levelling) {
            return new Plan(moves, state);
        }
        if (fixedAlpha.isEmpty()) {
            autoAlpha.adjust(ring, members, load);
        }
        return new Plan(moves, state + "; no move would gain more than the noise in " + load.samples() + " samples");
    }

    private Ring levelled(Ring ring, List<Member> members, CostCurve curve, Ledger found) {
        int nodes = found.eligibleCount();
        int maxArcs = MAX_ARCS_PER_NODE * members.size();
        double slack = Math.max(START_GAP, deviations(nodes) * curve.noise(1.0 / nodes) * nodes);
        List<Move> parting = found.partHeavyPositions(slack).stream()
                .limit(Math.max(0, maxArcs - ring.arcCount()) / 2)
                .toList();
        Ring parted = parting.isEmpty() ? ring : ring.with(parting);
        Ledger ledger = parting.isEmpty() ? found : new Ledger(parted, members, curve, 0);
        // A small gap must show in two rounds running.
        boolean trusted = levelling || unevenLastRound;
        unevenLastRound = !isLevel(ledger, curve, 1);
        if (parting.isEmpty() && isLevel(ledger, curve, trusted ? 1 : 2)) {
            return ring;
        }
        // A node that gives keys away also misses less on those it keeps, so a full step on misses would overshoot.
        double step = 1 - 0.6 * curve.missPart();
        double[] excesses =
                Arrays.stream(ledger.excesses()).map(excess -> step * excess).toArray();
        var transfer = new RebalancePlan(parted, curve, ledger, excesses, BUDGET_POSITIONS - parting.size());
        transfer.shiftBoundaries();
        transfer.splitArcs(Math.min(nodes, maxArcs - parted.arcCount()));
        return transfer.result();
    }

    private boolean isLevel(Ledger ledger, CostCurve curve, double lenience) {
        double deviations = deviations(ledger.eligibleCount());
        double gap = levelling ? STOP_GAP : START_GAP;
        return ledger.eligible().allMatch(node -> {
            double target = ledger.target(node);
            return Math.abs(ledger.cost(node) - target)
                    <= lenience * Math.max(gap * target, deviations * curve.noise(target));
        });
    }

    /**
     * How many standard deviations are more than noise. By chance alone the furthest of n nodes is up to sqrt(2 ln n)
     * out. The ring was fitted to an earlier sample, whose error adds to this one's: hence sqrt(2) times that.
     */
    private double deviations(int nodes) {
        return Math.sqrt(2) * (Math.sqrt(2 * Math.log(nodes)) + (levelling ? 0.5 : 1.2));
    }

    @Override
    public Plan add(Ring ring, List<Member> members, int node, Load load) {
        CostCurve curve = curveForMembership(members, load);
        var ledger = new Ledger(ring, members, curve, 0);
        // Only the new node takes, and each node over its target gives in proportion to how far over it is.
        double[] excesses = Arrays.stream(ledger.excesses())
                .map(excess -> Math.max(0, excess))
                .toArray();
        double wanted = Math.max(0, ledger.target(node) - ledger.cost(node));
        double offered = Math.max(Double.MIN_NORMAL, Arrays.stream(excesses).sum());
        Arrays.setAll(excesses, other -> other == node ? -wanted : excesses[other] * wanted / offered);
        var transfer = new RebalancePlan(ring, curve, ledger, excesses, Ring.SIZE);
        transfer.fill(node);
        List<Move> moves = ring.movesTo(transfer.result());
        return new Plan(moves, members.get(node).name() + " takes its share " + basis(load));
    }

    @Override
    public Plan remove(Ring ring, List<Member> members, int node, Load load) {
        CostCurve curve = curveForMembership(members, load);
        double leaving = IntStream.range(0, ring.arcCount())
                .filter(arc -> ring.ownerOfArc(arc) == node)
                .mapToDouble(arc -> curve.cost(ring.start(arc), ring.end(arc)))
                .sum();
        var ledger = new Ledger(ring, members, curve, leaving);
        var transfer = new RebalancePlan(ring, curve, ledger, ledger.excesses(), Ring.SIZE);
        transfer.empty(node);
        List<Move> moves = ring.movesTo(transfer.result());
        return new Plan(
                moves,
                "the arcs of %s are shared out %s".formatted(members.get(node).name(), basis(load)));
    }

    @Override
    public double alpha() {
        return fixedAlpha.orElse(autoAlpha.value());
    }

    private CostCurve curveForMembership(List<Member> members, Load load) {
        double assumed = SHARE_AS_SAMPLES * members.size();
        double evenPart = assumed / (assumed + (double) load.samples());
        return new CostCurve(isTiny(load) ? Load.NONE : load, alpha(), evenPart);
    }

    private static boolean isTiny(Load load) {
        return load.requests(0, Ring.SIZE) < MIN_REQUESTS_PER_SECOND;
    }

    private static String basis(Load load) {
        return isTiny(load) ? "by ring share" : "by load";
    }
}
