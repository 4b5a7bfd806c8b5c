package dev.larder.router.control.backups;

import dev.larder.placement.BackupPolicy;
import dev.larder.placement.Backups;
import dev.larder.placement.Move;
import dev.larder.placement.Policy;
import dev.larder.router.control.context.Change;
import dev.larder.router.control.context.ControlContext;
import dev.larder.router.map.ClusterMap;
import dev.larder.router.map.MapStore;
import dev.larder.router.map.Member;
import dev.larder.routing.assignment.NodeReport;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Starts, confirms and drops the copies in the map, as {@link BackupPolicy} and the nodes' reports say. */
public final class Copies {
    private static final String UNABLE = "leader/backups";
    private static final String CUT = "leader/feed";

    /** For this long a node gets no copy from one that could not reach it. */
    private static final long AVOID_MILLIS = 30_000;

    private record Path(String from, String to) {}

    private final ControlContext context;
    private final NodeReports reports;
    private final Map<Path, Long> avoidedUntilMillis = new LinkedHashMap<>();

    /** What the policy was last given, if it wanted no change. */
    private List<Object> settled = List.of();

    public Copies(ControlContext context, NodeReports reports) {
        this.context = context;
        this.reports = reports;
    }

    /** Follows {@code --backups}, as far as the nodes and the other routers allow. */
    public @Nullable Change want(MapStore.Snapshot snapshot, ClusterMap map) {
        int asked = context.tuning().get().backups();
        String objection = asked == 0 ? null : whyNoCopies(snapshot, map);
        if (objection == null) {
            context.problems().clear(UNABLE);
        } else {
            context.problems().report(UNABLE, "there are no backups: " + objection);
        }
        int wanted = objection == null ? asked : 0;
        boolean isKnown = wanted == 0 || map.members().stream().anyMatch(member -> reports.of(member) != null);
        if (wanted == map.backups().wanted() || !isKnown || (map.migration() != null && !map.movesDirectly())) {
            return null;
        }
        return new Change(
                map.withBackups(map.backups().wanting(wanted)),
                "keeping %d %s of each key".formatted(wanted, wanted == 1 ? "backup" : "backups"));
    }

    private @Nullable String whyNoCopies(MapStore.Snapshot snapshot, ClusterMap map) {
        if (hasOldRouter(snapshot)) {
            return "a router of version 0.1.0 is still running";
        }
        return map.members().stream()
                .filter(member -> member.isInUse() && reports.cannotCopy(member))
                .findFirst()
                .map(member -> member.name() + " is a memcached, or a Larder of version 0.1.0")
                .orElse(null);
    }

    /** For when every router has taken up the map, and so has named its voters if it can. */
    private static boolean hasOldRouter(MapStore.Snapshot snapshot) {
        return snapshot.routers().stream()
                .anyMatch(router -> router.report().voters().isEmpty());
    }

    /** Whether these moves can go from node to node. */
    public boolean canCarry(MapStore.Snapshot snapshot, ClusterMap map, List<Move> moves) {
        return !hasOldRouter(snapshot)
                && moves.stream().allMatch(move -> {
                    Member from = map.members().get(move.from());
                    Member to = map.members().get(move.to());
                    return reports.of(from) != null
                            && reports.of(to) != null
                            && !avoidedUntilMillis.containsKey(new Path(from.name(), to.name()));
                });
    }

    /** Drops the copies on a node that the leader hears and their owner cannot reach. Writes wait for them until then. */
    public @Nullable Change dropUnreachable(ClusterMap map) {
        if (avoidedUntilMillis.values().removeIf(until -> until <= context.now()) && avoidedUntilMillis.isEmpty()) {
            context.problems().clear(CUT);
        }
        for (int from = 0; from < map.members().size(); from++) {
            NodeReport report = currentReport(map, from);
            for (int to = 0;
                    report != null
                            && !report.owedMillis().isEmpty()
                            && to < map.members().size();
                    to++) {
                Member peer = map.members().get(to);
                if (report.owedMillis().getOrDefault(peer.run(), 0L)
                                >= context.tuning().get().downAfterMillis()
                        && !context.watches().of(peer).isLate()) {
                    return drop(map, from, to);
                }
            }
        }
        return null;
    }

    private Change drop(ClusterMap map, int from, int to) {
        var path =
                new Path(map.members().get(from).name(), map.members().get(to).name());
        String cause = "node " + path.from + " cannot send its keys to " + path.to;
        avoidedUntilMillis.put(path, context.now() + AVOID_MILLIS);
        context.problems().report(CUT, cause + "; nodes must reach each other at the addresses that the routers use");
        ClusterMap next = map.withCopies(piece -> piece.keeping(copy -> piece.owner() != from || copy.node() != to));
        return new Change(
                next.movesDirectly() && next.moves().stream().anyMatch(move -> move.from() == from && move.to() == to)
                        ? next.withRing(next.ring(), List.of())
                        : next,
                "dropping copies: " + cause);
    }

    /** Null unless it is from the run that the map counts on, under this epoch. */
    private @Nullable NodeReport currentReport(ClusterMap map, int index) {
        Member member = map.members().get(index);
        NodeReport report = reports.of(member);
        return report != null && report.run() == member.run() && report.epoch() == map.epoch() ? report : null;
    }

    /** Records the copies that have caught up, and drops those that never can, so that they begin anew. */
    public @Nullable Change confirm(ClusterMap map) {
        boolean anyEnded = IntStream.range(0, map.members().size())
                .boxed()
                .flatMap(i -> catchUpsOf(map, i))
                .anyMatch(each -> each.complete() || each.broken());
        if (!anyEnded) {
            return null;
        }
        ClusterMap next = map.withCopies(piece -> piece.copies().stream()
                .filter(copy -> progressOf(map, piece, copy).noneMatch(NodeReport.CatchUp::broken))
                .map(copy -> progressOf(map, piece, copy).anyMatch(NodeReport.CatchUp::complete)
                        ? new Backups.Copy(copy.node(), 0)
                        : copy)
                .toList());
        return next.backups().equals(map.backups()) ? null : new Change(next, "");
    }

    private Stream<NodeReport.CatchUp> catchUpsOf(ClusterMap map, int index) {
        NodeReport report = currentReport(map, index);
        return report == null ? Stream.empty() : report.catchUps().stream();
    }

    private Stream<NodeReport.CatchUp> progressOf(ClusterMap map, Backups.Piece piece, Backups.Copy copy) {
        long run = map.members().get(copy.node()).run();
        return catchUpsOf(map, piece.owner()).filter(each -> each.run() == run && each.since() == copy.since());
    }

    /** One round of the policy. */
    public @Nullable Change revise(ClusterMap map, List<Policy.Member> weights) {
        boolean idle = map.backups().equals(Backups.NONE) && !map.movesDirectly();
        if (idle || (map.migration() != null && !map.movesDirectly())) {
            return null;
        }
        List<BackupPolicy.Candidate> candidates = IntStream.range(0, weights.size())
                .mapToObj(i -> candidate(map, i, weights.get(i).weight()))
                .toList();
        List<Object> inputs = List.of(map.epoch(), candidates);
        boolean allKnown = map.members().stream()
                .allMatch(member -> !member.isInUse()
                        || member.run() != 0
                        || reports.of(member) != null
                        || reports.cannotCopy(member));
        if (inputs.equals(settled) || !allKnown) {
            return null;
        }
        List<Backups.Piece> pieces = map.pieces();
        if (pieces.stream().anyMatch(piece -> !map.members().get(piece.owner()).isInUse())) {
            return null;
        }
        Backups next = BackupPolicy.revise(map.backups(), pieces, candidates, map.epoch() + 1);
        if (next.equals(map.backups())) {
            settled = inputs;
            return null;
        }
        return new Change(withRuns(map).withHolders(map.ring(), next), describe(map, next));
    }

    private BackupPolicy.Candidate candidate(ClusterMap map, int index, double weight) {
        Member member = map.members().get(index);
        boolean isKnown = reports.of(member) != null;
        Set<Integer> avoids = avoidedUntilMillis.keySet().stream()
                .filter(path -> path.from.equals(member.name()))
                .map(path -> map.indexOf(path.to))
                .collect(Collectors.toSet());
        return new BackupPolicy.Candidate(
                member.address().host(),
                member.address().rack(),
                weight,
                member.state() == Member.State.ACTIVE && !member.leaving() && !reports.isStopping(member),
                isKnown && member.isInUse() && member.clean(),
                avoids);
    }

    private ClusterMap withRuns(ClusterMap map) {
        ClusterMap next = map;
        for (int i = 0; i < map.members().size(); i++) {
            Member member = map.members().get(i);
            NodeReport report = reports.of(member);
            if (member.isInUse() && member.run() == 0 && report != null) {
                next = next.withMember(i, known -> known.withRun(report.run()));
            }
        }
        return next;
    }

    private static String describe(ClusterMap map, Backups next) {
        double share = next.pieces(map.ring(), map.ring()).stream()
                .filter(piece -> piece.copies().stream().anyMatch(copy -> copy.since() > map.epoch()))
                .mapToDouble(Backups.Piece::share)
                .sum();
        return share == 0 || map.movesDirectly()
                ? ""
                : String.format(Locale.ROOT, "copying %.3g%% of the ring to new backups", 100 * share);
    }
}
