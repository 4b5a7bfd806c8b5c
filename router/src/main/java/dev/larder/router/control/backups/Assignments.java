package dev.larder.router.control.backups;

import dev.larder.net.security.ClientTls;
import dev.larder.placement.Backups;
import dev.larder.placement.Ring;
import dev.larder.protocol.FencingToken;
import dev.larder.router.control.context.Tuning;
import dev.larder.router.map.ClusterMap;
import dev.larder.router.map.Member;
import dev.larder.routing.assignment.Assignment;
import dev.larder.routing.pool.View;
import dev.larder.routing.remote.LinkSettings;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.stream.IntStream;

/** Cuts a map into each node's {@link Assignment}. */
public final class Assignments {
    private final ClusterMap map;
    private final List<List<Assignment.Span>> spans = new ArrayList<>();
    private final List<List<Integer>> peers = new ArrayList<>();

    /** Where each node's last span ends. */
    private final long[] ends;

    private Assignments(ClusterMap map) {
        this.map = map;
        ends = new long[map.members().size()];
        map.members().forEach(_ -> {
            spans.add(new ArrayList<>());
            peers.add(new ArrayList<>());
        });
    }

    /** One for each member, in order. */
    public static List<Assignment> of(ClusterMap map, Tuning tuning, LinkSettings links) {
        var all = new Assignments(map);
        List<Backups.Piece> pieces = map.backups()
                .pieces(
                        map.ring(),
                        map.migration() == null ? map.ring() : map.ring().with(map.moves()));
        pieces.forEach(all::add);
        // The nodes that are copying share the budget.
        long senders = Math.max(
                1,
                pieces.stream()
                        .filter(piece -> !piece.copies().stream().allMatch(Backups.Copy::isComplete))
                        .mapToInt(Backups.Piece::owner)
                        .distinct()
                        .count());
        ClientTls tls = links.tls();
        var settings = new Assignment.Settings(
                map.backups().wanted() > 0,
                map.hashTags(),
                links.timeoutMillis(),
                (double) tuning.moveKeysPerSecond() / senders,
                (double) tuning.moveBytesPerSecond() / senders,
                links.login(),
                tls == null ? null : Objects.requireNonNullElse(tls.expectedName(), ""));
        FencingToken token = map.token();
        return IntStream.range(0, map.members().size())
                .mapToObj(node -> all.finish(node, token, settings))
                .toList();
    }

    /** While the mover has a key, it may be on either node. */
    private void add(Backups.Piece piece) {
        List<Integer> known = peers.get(piece.owner());
        piece.copies().stream()
                .map(Backups.Copy::node)
                .filter(node -> !known.contains(node))
                .forEach(known::add);
        add(
                piece.owner(),
                piece,
                Assignment.Role.OWNER,
                piece.copies().stream()
                        .map(copy -> new Backups.Copy(known.indexOf(copy.node()), copy.since()))
                        .toList());
        piece.copies().forEach(copy -> add(copy.node(), piece, Assignment.Role.COPY, List.of()));
        if (piece.target() != piece.owner() && !map.movesDirectly()) {
            add(piece.target(), piece, Assignment.Role.OWNER, List.of());
        }
    }

    private void add(int node, Backups.Piece piece, Assignment.Role role, List<Backups.Copy> copies) {
        skipTo(node, piece.start());
        List<Assignment.Span> own = spans.get(node);
        if (own.isEmpty()
                || own.getLast().role() != role
                || !own.getLast().copies().equals(copies)) {
            own.add(new Assignment.Span(piece.start(), role, copies));
        }
        ends[node] = piece.end();
    }

    private void skipTo(int node, long position) {
        if (ends[node] < position) {
            spans.get(node).add(new Assignment.Span(ends[node], Assignment.Role.NONE, List.of()));
        }
    }

    private Assignment finish(int node, FencingToken token, Assignment.Settings settings) {
        skipTo(node, Ring.SIZE);
        Member member = map.members().get(node);
        ClusterMap.Migration migration = map.migration();
        return new Assignment(
                token,
                member.run(),
                member.isInUse() && !member.clean(),
                migration != null && migration.phase() == View.Phase.HANDING,
                settings,
                peers.get(node).stream()
                        .map(map.members()::get)
                        .map(peer -> new Assignment.Peer(
                                peer.address().host(), peer.address().port(), peer.run()))
                        .toList(),
                spans.get(node));
    }
}
