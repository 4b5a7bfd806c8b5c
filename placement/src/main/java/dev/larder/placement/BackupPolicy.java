package dev.larder.placement;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Decides where backups should be, one round at a time. A round starts the copies that are missing, and drops those that complete ones have made needless. When there is neither, it starts copies on a node that has fewer than its share.
 *
 * <p>All pieces of an arc tend to the same nodes, so the backups never get much finer than the ring. An owner tends to a
 * few nodes, because each that it sends to costs a round trip for every batch of writes. Their number grows with the square root of the
 * pool, so that in a large one a failover spreads the load.
 */
public final class BackupPolicy {
    /**
     * What the policy knows of the node with the same index.
     *
     * @param eligible whether it should hold backups
     * @param clean whether it may begin a copy now
     * @param avoids the nodes that it cannot send to
     */
    public record Candidate(
            String host, String rack, double weight, boolean eligible, boolean clean, Set<Integer> avoids) {}

    /** Backups move only from a node that has this many times the share of another. */
    private static final double UNEVEN = 1.3;

    /** A partner is preferred until it has this many times its share. */
    private static final double ROOM = 1.1;

    private final Backups backups;
    private final List<Backups.Piece> pieces;
    private final Collection<List<Backups.Piece>> arcs;
    private final List<Candidate> candidates;
    private final long epoch;
    private final double eligibleWeight;

    /** The part of the ring that each node backs up, as this round would leave it. */
    private final double[] shares;

    private BackupPolicy(Backups backups, List<Backups.Piece> pieces, List<Candidate> candidates, long epoch) {
        this.backups = backups;
        this.pieces = pieces;
        this.candidates = candidates;
        this.epoch = epoch;
        eligibleWeight = candidates.stream()
                .filter(Candidate::eligible)
                .mapToDouble(Candidate::weight)
                .sum();
        arcs = pieces.stream()
                .collect(Collectors.groupingBy(Backups.Piece::arc, TreeMap::new, Collectors.toList()))
                .values();
        shares = new double[candidates.size()];
        pieces.forEach(piece -> piece.copies().forEach(copy -> shares[copy.node()] += piece.share()));
    }

    /** New copies begin in {@code epoch}. The target of a move gets one too, and nothing is dropped while arcs move. */
    public static Backups revise(Backups backups, List<Backups.Piece> pieces, List<Candidate> candidates, long epoch) {
        var round = new BackupPolicy(backups, pieces, candidates, epoch);
        boolean moving = pieces.stream().anyMatch(piece -> piece.target() != piece.owner());
        Backups next = round.fillAndTrim(moving);
        return moving || !next.equals(backups) || !backups.copies().allMatch(Backups.Copy::isComplete)
                ? next
                : round.level();
    }

    private Backups fillAndTrim(boolean moving) {
        Map<Integer, List<Integer>> chosen = new HashMap<>();
        arcs.forEach(arc -> chosen.put(arc.get(0).arc(), choose(arc)));
        return backups.with(pieces, piece -> {
            List<Integer> kept = requireNonNull(chosen.get(piece.arc()));
            if (!moving && kept.stream().allMatch(piece::isCompleteOn)) {
                return piece.keeping(copy -> kept.contains(copy.node()));
            }
            return withCopies(piece, Stream.concat(kept.stream(), Stream.of(piece.target())));
        });
    }

    private List<Backups.Copy> withCopies(Backups.Piece piece, Stream<Integer> nodes) {
        Stream<Backups.Copy> fresh = nodes.distinct()
                .filter(node -> node != piece.owner()
                        && !piece.hasCopyOn(node)
                        && candidates.get(node).clean()
                        && !candidates.get(piece.owner()).avoids().contains(node))
                .map(node -> new Backups.Copy(node, epoch));
        return Stream.concat(piece.copies().stream(), fresh).toList();
    }

    /** Other hosts and racks come first, then the nodes that have most of the arc already, then the owner's partners that have room, then those with the fewest backups. */
    private List<Integer> choose(List<Backups.Piece> arc) {
        int owner = arc.get(0).owner();
        Map<Integer, Long> held = new HashMap<>();
        arc.forEach(piece ->
                piece.copies().forEach(copy -> held.merge(copy.node(), piece.end() - piece.start(), Long::sum)));
        double length = shareOf(arc);
        var holders = new ArrayList<>(List.of(owner));
        for (int i = 0; i < backups.wanted(); i++) {
            IntStream.range(0, candidates.size())
                    .filter(node -> !holders.contains(node) && mayBackUp(owner, node))
                    .boxed()
                    .min(Comparator.<Integer>comparingInt(node -> nearness(node, holders))
                            .thenComparingLong(node -> -held.getOrDefault(node, 0L))
                            .thenComparingInt(node -> held.containsKey(node)
                                    ? 0
                                    : hasRoom(node, length) ? remoteness(owner, node) : Integer.MAX_VALUE)
                            .thenComparingDouble(this::load))
                    .ifPresent(holders::add);
        }
        List<Integer> chosen = List.copyOf(holders.subList(1, holders.size()));
        held.forEach((node, positions) -> shares[node] -= (double) positions / Ring.SIZE);
        chosen.forEach(node -> shares[node] += length);
        return chosen;
    }

    private boolean hasRoom(int node, double more) {
        return shares[node] + more
                <= ROOM * backups.wanted() * candidates.get(node).weight() / eligibleWeight;
    }

    /** 0 for the owner's partners, which are the nodes that follow it in the pool, and 1 more for each further group of as many. */
    private int remoteness(int owner, int node) {
        int partners = backups.wanted() * (int) Math.sqrt(candidates.size() - 1);
        return Math.floorMod(node - owner - 1, candidates.size()) / partners;
    }

    private boolean mayBackUp(int owner, int node) {
        return candidates.get(node).eligible()
                && !candidates.get(owner).avoids().contains(node);
    }

    /** 2 if the node shares a host with one of the others, and 1 more if it shares a rack. */
    private int nearness(int node, List<Integer> others) {
        Candidate candidate = candidates.get(node);
        int nearness = 0;
        for (int other : others) {
            nearness |= candidate.host().equals(candidates.get(other).host()) ? 2 : 0;
            nearness |= !candidate.rack().isEmpty()
                            && candidate.rack().equals(candidates.get(other).rack())
                    ? 1
                    : 0;
        }
        return nearness;
    }

    private double load(int node) {
        return shares[node] / candidates.get(node).weight();
    }

    private static double shareOf(List<Backups.Piece> arc) {
        return arc.stream().mapToDouble(Backups.Piece::share).sum();
    }

    private Backups level() {
        List<Integer> lightestFirst = IntStream.range(0, candidates.size())
                .filter(node -> candidates.get(node).eligible())
                .boxed()
                .sorted(Comparator.comparingDouble(this::load))
                .toList();
        for (int taker : lightestFirst) {
            if (UNEVEN * load(taker) >= load(lightestFirst.get(lightestFirst.size() - 1))) {
                break;
            }
            Set<Integer> taken = arcsFor(taker);
            if (!taken.isEmpty()) {
                return backups.with(
                        pieces,
                        piece -> taken.contains(piece.arc()) ? withCopies(piece, Stream.of(taker)) : piece.copies());
            }
        }
        return backups;
    }

    /** The taker stays below every node that it takes from, so a later round drops their copies and not its own. */
    private Set<Integer> arcsFor(int taker) {
        double threshold = UNEVEN * load(taker);
        double ceiling = Double.MAX_VALUE;
        var taken = new HashSet<Integer>();
        for (List<Backups.Piece> arc : arcs) {
            Backups.Piece piece = arc.get(0);
            int giver = piece.copies().stream()
                    .map(Backups.Copy::node)
                    .max(Comparator.comparingDouble(this::load))
                    .orElse(taker);
            List<Integer> others = Stream.concat(
                            Stream.of(piece.owner()),
                            piece.copies().stream().map(Backups.Copy::node).filter(node -> node != giver))
                    .toList();
            double left = Math.min(
                    ceiling,
                    (shares[giver] - shareOf(arc)) / candidates.get(giver).weight());
            if (giver != taker
                    && !others.contains(taker)
                    && mayBackUp(piece.owner(), taker)
                    && load(giver) > threshold
                    && nearness(taker, others) == nearness(giver, others)
                    && (shares[taker] + shareOf(arc)) / candidates.get(taker).weight() < left - 1e-9) {
                taken.add(piece.arc());
                shares[giver] -= shareOf(arc);
                shares[taker] += shareOf(arc);
                ceiling = left;
            }
        }
        return taken;
    }
}
