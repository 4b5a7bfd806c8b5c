package dev.larder.router.control.backups;

import static java.util.Objects.requireNonNull;

import dev.larder.placement.Backups;
import dev.larder.router.control.context.Change;
import dev.larder.router.control.context.ControlContext;
import dev.larder.router.map.ClusterMap;
import dev.larder.router.map.Member;
import dev.larder.routing.assignment.NodeReport;
import java.util.List;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What the leader does about a Larder node that says it is stopping, or turns out to have started anew. */
public final class Restarts {
    private final ControlContext context;
    private final NodeReports reports;

    public Restarts(ControlContext context, NodeReports reports) {
        this.context = context;
        this.reports = reports;
    }

    /** A node that has restarted refuses its keys until the map has changed. Its backups take over if they are still there. */
    public @Nullable Change unannounced(ClusterMap map) {
        IntPredicate restarted = index -> map.members().get(index).isInUse()
                && reports.hasRestarted(map.members().get(index));
        int index = IntStream.range(0, map.members().size())
                .filter(restarted)
                .findFirst()
                .orElse(-1);
        if (index < 0) {
            return null;
        }
        Member member = map.members().get(index);
        ClusterMap next = map.withCopies(piece -> piece.keeping(copy -> !restarted.test(copy.node())));
        Stream<Backups.Piece> owned = next.pieces().stream().filter(piece -> piece.owner() == index);
        // A node that was awaited has its items, and the targets of a move have only some of them.
        if (member.restarting()
                ? map.isInRing(index) && owned.allMatch(piece -> hasHeir(map, piece))
                : owned.anyMatch(piece -> hasHeir(map, piece))) {
            return new Change(next.withMemberDown(index), "node " + member.name() + " is down: it has restarted");
        }
        long run = requireNonNull(reports.of(member)).run();
        return new Change(
                next.withCopies(piece -> piece.owner() == index ? List.of() : piece.copies())
                        .withMember(index, old -> old.withRun(old.run() == 0 ? 0 : run)),
                "node " + member.name() + " has restarted, and its copies begin anew");
    }

    private boolean hasHeir(ClusterMap map, Backups.Piece piece) {
        return piece.copies().stream()
                .anyMatch(copy -> copy.isComplete()
                        && !context.contacts()
                                .node(map.members().get(copy.node()).address())
                                .isRefusing);
    }

    /** The next step for a node that is stopping, or has come back. For when every router has taken up the map. */
    public @Nullable Change announced(ClusterMap map) {
        for (int i = 0; i < map.members().size(); i++) {
            Member member = map.members().get(i);
            NodeReport report = reports.of(member);
            Change change = report == null || member.isDown() ? null : step(map, i, report.stop());
            if (change != null) {
                return change;
            }
        }
        return null;
    }

    private @Nullable Change step(ClusterMap map, int index, NodeReport.Stop stop) {
        Member member = map.members().get(index);
        if (member.restarting() || stop == NodeReport.Stop.NO) {
            return member.restarting()
                            && stop == NodeReport.Stop.NO
                            && context.watches().of(member).answeringMillis() >= 0
                    ? new Change(
                            map.withMember(index, back -> back.withRestarting(false)),
                            "node " + member.name() + " is back from its restart")
                    : null;
        }
        if (!canBeRelieved(map)) {
            return isAwaited(member, stop)
                    ? new Change(
                            map.withMember(index, going -> going.withRestarting(true)),
                            "node %s is restarting with its items, and is awaited for %d s"
                                    .formatted(
                                            member.name(),
                                            context.tuning().get().restartWaitMillis() / 1000))
                    : null;
        }
        boolean covered = map.pieces().stream()
                .allMatch(piece -> piece.owner() != index
                        || piece.copies().stream()
                                .anyMatch(copy ->
                                        copy.isComplete() && stays(map.members().get(copy.node()))));
        if (!covered) {
            return null;
        }
        // The node goes on by its last assignment, so that must name no copy which is dropped when it goes down.
        ClusterMap trimmed =
                map.withCopies(piece -> piece.keeping(copy -> piece.owner() != index || copy.isComplete()));
        if (!trimmed.backups().equals(map.backups())) {
            return new Change(trimmed, "");
        }
        // A write to a hot key fails while one of its copies is on a node that is down.
        return map.hotKeys().isEmpty()
                ? new Change(
                        map.withMemberDown(index),
                        "node " + member.name() + " is stopping, and hands its keys to their backups")
                : new Change(map.withHotKeysEnding(), "");
    }

    private boolean canBeRelieved(ClusterMap map) {
        return map.backups().wanted() > 0
                && map.members().stream()
                        .anyMatch(
                                member -> member.state() == Member.State.ACTIVE && !member.leaving() && stays(member));
    }

    private boolean stays(Member member) {
        return !reports.isStopping(member) && !reports.hasRestarted(member) && !member.restarting();
    }

    /** Under a rack scheme, writes to every rack would fail for as long as it was. */
    private boolean isAwaited(Member member, NodeReport.Stop stop) {
        return stop == NodeReport.Stop.WARM && member.state() == Member.State.ACTIVE && !context.reach().hasRacks;
    }

    /** Whether a node that is stopping has nothing more to wait for. */
    public boolean releases(ClusterMap map, Member member) {
        if (member.isDown()) {
            return !map.isInRing(map.members().indexOf(member));
        }
        NodeReport report = reports.of(member);
        return member.restarting() || (report != null && !canBeRelieved(map) && !isAwaited(member, report.stop()));
    }
}
