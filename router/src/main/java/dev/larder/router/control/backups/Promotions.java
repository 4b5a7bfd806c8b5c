package dev.larder.router.control.backups;

import dev.larder.placement.Backups;
import dev.larder.placement.Move;
import dev.larder.placement.Ring;
import dev.larder.router.control.context.Change;
import dev.larder.router.control.context.ControlContext;
import dev.larder.router.control.reports.PeerReports;
import dev.larder.router.map.ClusterMap;
import dev.larder.router.map.Member;
import dev.larder.routing.assignment.NodeReport;
import dev.larder.routing.pool.View;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Makes complete copies the owners of their keys: at the end of a direct move, and in place of a node that is down. */
public final class Promotions {
    private record Sent(long from, long to, long since) {}

    private final ControlContext context;
    private final NodeReports reports;

    /** What the present move has copied. A node forgets a copy's figures once that is complete. */
    private final Map<Sent, NodeReport.CatchUp> sent = new HashMap<>();

    private long unreadyEpoch;

    public Promotions(ControlContext context, NodeReports reports) {
        this.context = context;
        this.reports = reports;
    }

    /** For when every router knows which nodes are down. */
    public @Nullable Change failOver(ClusterMap map) {
        if (map.backups().isEmpty() || map.members().stream().allMatch(Member::isInUse)) {
            return null;
        }
        List<Backups.Piece> pieces = map.pieces();
        var promotions = new ArrayList<Move>();
        for (Backups.Piece piece : pieces) {
            if (!map.members().get(piece.owner()).isInUse()) {
                piece.keeping(Backups.Copy::isComplete).stream()
                        .map(Backups.Copy::node)
                        .min(Comparator.comparingInt(
                                node -> unfitness(map.members().get(node))))
                        .ifPresent(heir -> promotions.add(new Move(piece.start(), piece.end(), piece.owner(), heir)));
            }
        }
        if (promotions.isEmpty()) {
            return null;
        }
        String names = promotions.stream()
                .map(move -> map.members().get(move.from()).name())
                .distinct()
                .collect(Collectors.joining(" and "));
        // The move's arcs may have just changed owner, so it is planned anew. Its copies stay for as long as they are
        // of use.
        return new Change(
                promote(map.movesDirectly() ? map.withRing(map.ring(), List.of()) : map, promotions),
                "the backups of " + names + " take over its arcs");
    }

    private int unfitness(Member heir) {
        return reports.hasRestarted(heir)
                ? 3
                : context.watches().of(heir).isLate() ? 2 : heir.leaving() || reports.isStopping(heir) ? 1 : 0;
    }

    /** An old owner that is still in use becomes a backup. A copy that was catching up with it has to begin again. */
    private static ClusterMap promote(ClusterMap map, List<Move> moves) {
        Ring next = map.ring().with(moves);
        Backups backups = map.backups().with(map.backups().pieces(map.ring(), next), piece -> {
            if (piece.target() == piece.owner()) {
                return piece.copies();
            }
            Stream<Backups.Copy> others =
                    piece.keeping(copy -> copy.isComplete() && copy.node() != piece.target()).stream();
            if (!map.members().get(piece.owner()).isInUse()) {
                // They may differ from the heir in the writes that failed, so no more of them stay than are needed.
                return others.limit(Math.max(0, map.backups().wanted() - 1)).toList();
            }
            return map.backups().wanted() == 0
                    ? others.toList()
                    : Stream.concat(others, Stream.of(new Backups.Copy(piece.owner(), 0)))
                            .toList();
        });
        ClusterMap promoted = map.withHolders(next, backups);
        for (int heir : moves.stream().map(Move::to).distinct().toList()) {
            promoted = promoted.withMember(heir, member -> member.withState(Member.State.ACTIVE));
        }
        return promoted;
    }

    /** The next step of a direct move, for when every router has taken up the last. */
    public @Nullable Change advance(ClusterMap map, ClusterMap.Migration move) {
        if (map.epoch() == unreadyEpoch) {
            return null;
        }
        boolean ready = map.pieces().stream()
                .allMatch(piece -> piece.target() == piece.owner() || piece.isCompleteOn(piece.target()));
        View.Phase phase = ready ? View.Phase.HANDING : View.Phase.FEEDING;
        if (move.phase() != phase) {
            return new Change(map.withMigration(move.moves(), phase, move.mover()), "");
        }
        unreadyEpoch = ready ? 0 : map.epoch();
        return ready
                ? new Change(
                        promote(map.withRing(map.ring(), List.of()), move.moves()),
                        progress(map).whenDone())
                : null;
    }

    /** Called at every step. */
    public PeerReports.Progress progress(ClusterMap map) {
        if (!map.movesDirectly()) {
            sent.clear();
            return new PeerReports.Progress(0, 0);
        }
        Set<Long> targets = map.moves().stream()
                .map(move -> map.members().get(move.to()).run())
                .collect(Collectors.toSet());
        map.moves().stream()
                .map(Move::from)
                .distinct()
                .flatMap(from -> Stream.ofNullable(reports.of(map.members().get(from))))
                .forEach(report -> report.catchUps().stream()
                        .filter(each -> targets.contains(each.run()))
                        .forEach(each -> sent.put(new Sent(report.run(), each.run(), each.since()), each)));
        return new PeerReports.Progress(
                sent.values().stream().mapToLong(NodeReport.CatchUp::keys).sum(),
                sent.values().stream().mapToLong(NodeReport.CatchUp::bytes).sum());
    }
}
