package dev.larder.router.map;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.larder.placement.Backups;
import dev.larder.placement.KeyHasher;
import dev.larder.placement.Move;
import dev.larder.placement.NoteKeys;
import dev.larder.placement.Policies;
import dev.larder.placement.Ring;
import dev.larder.protocol.FencingToken;
import dev.larder.routing.NodeAddress;
import dev.larder.routing.pool.Presence;
import dev.larder.routing.pool.View;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.IntUnaryOperator;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Who owns which keys, and what is changing. Immutable; each published change has the next epoch.
 *
 * @param cluster tells this map's line of epochs from any other's
 * @param pristine whether every key still belongs where the first ring put it
 * @param flushAtUnixMillis when a delayed flush is due, or 0
 * @param floor an epoch that every router has taken up, or has been expelled for missing. Nodes refuse lower ones
 * @param out whether this is a rack whose nodes are all down, and which writes may pass by
 * @param backups the nodes that hold copies, for backups and for a direct move
 * @param hashTags whether keys with the same tag share a position. It changes only with the cluster id
 */
public record ClusterMap(
        String cluster,
        long epoch,
        boolean pristine,
        List<Member> members,
        Ring ring,
        @Nullable Migration migration,
        List<HotKey> hotKeys,
        long flushAtUnixMillis,
        int lastTag,
        long floor,
        boolean out,
        Backups backups,
        boolean hashTags) {

    /** Until it ends, the ring still shows the old owners. */
    public record Migration(List<Move> moves, View.Phase phase, Peer mover, Course course) {
        public enum Course {
            FORWARD,
            /** The move takes back one that the operator has cancelled. */
            UNDOING,
            /** Undoing has failed too. The arcs change owner without the keys that are left, once the mover has stopped. */
            ABANDONED
        }
    }

    /**
     * A key with copies.
     *
     * @param key one character for each byte
     * @param id names its copies
     */
    public record HotKey(String key, String id, List<String> holders, Stage stage) {
        /** Writers clear the copies in every stage. */
        public enum Stage {
            BEGINNING,
            READ,
            ENDING
        }

        public HotKey at(Stage next) {
            return new HotKey(key, id, holders, next);
        }
    }

    public static final int MAX_MEMBERS = 4096;

    private static final int TAGS = 8191;

    public static ClusterMap first(
            String cluster, List<NodeAddress> nodes, Member.Origin origin, Predicate<NodeAddress> isEmpty) {
        List<Member> members = IntStream.range(0, nodes.size())
                .mapToObj(i ->
                        new Member(nodes.get(i), Member.State.ACTIVE, origin, i + 1, isEmpty.test(nodes.get(i)), false))
                .toList();
        Ring ring = Policies.firstRing(nodes.stream().map(NodeAddress::name).toList());
        return new ClusterMap(
                cluster, 1, true, members, ring, null, List.of(), 0, nodes.size(), 0, false, Backups.NONE, false);
    }

    /** -1 if there is none. */
    public int indexOf(String name) {
        return members.stream().map(Member::name).toList().indexOf(name);
    }

    public List<Move> moves() {
        return migration == null ? List.of() : migration.moves();
    }

    /** Whether the node has arcs, or is about to. */
    public boolean isInRing(int index) {
        return ring.shares(members.size())[index] > 0 || moves().stream().anyMatch(move -> move.to() == index);
    }

    public ClusterMap nextEpoch() {
        return edit(draft -> draft.epoch = epoch + 1);
    }

    public ClusterMap withMember(int index, UnaryOperator<Member> change) {
        var changed = new ArrayList<>(members);
        changed.set(index, change.apply(members.get(index)));
        return withMembers(changed, lastTag);
    }

    public ClusterMap withNewTag(int index) {
        int tag = nextTag();
        return withMembers(withMember(index, member -> member.withTag(tag)).members, tag);
    }

    public ClusterMap withJoining(NodeAddress address, Member.Origin origin) {
        var member = new Member(address, Member.State.JOINING, origin, nextTag(), false, false);
        List<Member> more = Stream.concat(members.stream(), Stream.of(member)).toList();
        NodeAddress.checkPool(more.stream().map(Member::address).toList());
        if (more.size() > MAX_MEMBERS) {
            throw new IllegalArgumentException("a pool has " + MAX_MEMBERS + " nodes at most");
        }
        return withMembers(more, member.tag());
    }

    private int nextTag() {
        Set<Integer> used = members.stream().map(Member::tag).collect(Collectors.toSet());
        return IntStream.iterate(lastTag % TAGS + 1, tag -> tag % TAGS + 1)
                .filter(tag -> !used.contains(tag))
                .findFirst()
                .orElseThrow();
    }

    private ClusterMap withMembers(List<Member> changed, int tag) {
        return edit(draft -> {
            draft.members = List.copyOf(changed);
            draft.lastTag = tag;
        });
    }

    /** For a node that is not in the ring. */
    public ClusterMap without(int index) {
        var fewer = new ArrayList<>(members);
        fewer.remove(index);
        IntUnaryOperator renumber = node -> node > index ? node - 1 : node;
        List<Move> moves = moves().stream()
                .map(move -> new Move(
                        move.start(), move.end(), renumber.applyAsInt(move.from()), renumber.applyAsInt(move.to())))
                .toList();
        return withMembers(fewer, lastTag)
                .withBackups(backups.withoutNode(index))
                .withRing(ring.withoutNode(index), moves);
    }

    /** What is left of the migration goes on in its present phase. */
    public ClusterMap withRing(Ring next, List<Move> stillMoving) {
        Migration rest = migration == null || stillMoving.isEmpty()
                ? null
                : new Migration(stillMoving, migration.phase(), migration.mover(), migration.course());
        return edit(draft -> {
            draft.pristine = false;
            draft.ring = next;
            draft.migration = rest;
        });
    }

    public ClusterMap withMigration(List<Move> moves, View.Phase phase, Peer mover) {
        return withMigration(
                new Migration(moves, phase, mover, migration == null ? Migration.Course.FORWARD : migration.course()));
    }

    public ClusterMap withMigration(Migration next) {
        return edit(draft -> {
            draft.pristine = false;
            draft.migration = next;
        });
    }

    /**
     * Turns the move round. Every moving key is on one end or the same on both, whichever way it is going, so the same
     * steps bring it back. The mover pauses first, so that it never copies in both directions.
     */
    public ClusterMap withMoveUndone() {
        Migration forward = requireNonNull(migration);
        if (forward.phase() == View.Phase.ANNOUNCED || forward.phase().isDirect()) {
            return withRing(ring, List.of());
        }
        List<Move> back = forward.moves().stream()
                .map(move -> new Move(move.start(), move.end(), move.to(), move.from()))
                .toList();
        return withRing(ring.with(forward.moves()), List.of())
                .withMigration(new Migration(back, View.Phase.RESUMING, forward.mover(), Migration.Course.UNDOING));
    }

    public ClusterMap withHotKeys(List<HotKey> keys) {
        return edit(draft -> draft.hotKeys = keys);
    }

    public ClusterMap withFlushAt(long unixMillis) {
        return edit(draft -> draft.flushAtUnixMillis = unixMillis);
    }

    public ClusterMap withHotKeysEnding() {
        return withHotKeys(
                hotKeys.stream().map(key -> key.at(HotKey.Stage.ENDING)).toList());
    }

    /** For a change that is made when every router has taken up this map. */
    public ClusterMap withFloorRaised() {
        return edit(draft -> draft.floor = epoch);
    }

    public ClusterMap withOut(boolean isOut) {
        return edit(draft -> {
            draft.pristine = false;
            draft.out = isOut;
        });
    }

    /** It loses its copies, and so do the nodes that had not caught up with it. */
    public ClusterMap withMemberDown(int index) {
        return withHotKeysEnding()
                .withMember(index, up -> up.withState(Member.State.DOWN))
                .withRing(ring, moves())
                .withCopies(piece ->
                        piece.keeping(copy -> copy.node() != index && (piece.owner() != index || copy.isComplete())));
    }

    /** Whether keys are moving from node to node, and not through the mover. */
    public boolean movesDirectly() {
        return migration != null && migration.phase().isDirect();
    }

    public List<Backups.Piece> pieces() {
        return backups.pieces(ring, movesDirectly() ? ring.with(moves()) : ring);
    }

    /** The part of the ring that has fewer complete copies than this, beside an owner that is in use. */
    public double shareShortOf(int wanted) {
        return pieces().stream()
                .filter(piece -> piece.keeping(Backups.Copy::isComplete).size()
                        < wanted + (members.get(piece.owner()).isInUse() ? 0 : 1))
                .mapToDouble(Backups.Piece::share)
                .sum();
    }

    public boolean hasCopyOn(int index) {
        return backups.copies().anyMatch(copy -> copy.node() == index);
    }

    public ClusterMap withCopies(Function<Backups.Piece, List<Backups.Copy>> edit) {
        return backups.isEmpty() ? this : withHolders(ring, backups.with(pieces(), edit));
    }

    /** A node that no longer holds a piece is not clean. If it is still to join, it begins again with a flush. */
    public ClusterMap withHolders(Ring nextRing, Backups next) {
        var losers = new TreeSet<Integer>();
        for (Backups.Piece before : backups.pieces(ring, nextRing)) {
            next.between(before.start(), before.end())
                    .forEach(after -> Stream.concat(
                                    Stream.of(before.owner()),
                                    before.copies().stream().map(Backups.Copy::node))
                            .filter(node ->
                                    node != before.target() && after.stream().noneMatch(copy -> copy.node() == node))
                            .forEach(losers::add));
        }
        double[] shares = nextRing.shares(members.size());
        List<Member> changed = IntStream.range(0, members.size())
                .mapToObj(i -> {
                    Member member = next.isEmpty() ? members.get(i).withRun(0) : members.get(i);
                    boolean joins = member.state() == Member.State.JOINING;
                    return !losers.contains(i)
                            ? member
                            : (joins && shares[i] > 0 ? member.withState(Member.State.ACTIVE) : member).soiled();
                })
                .toList();
        ClusterMap map = withMembers(changed, lastTag).withBackups(next).withRing(nextRing, moves());
        Predicate<Backups.Copy> inUse = copy -> changed.get(copy.node()).isInUse();
        return next.copies().allMatch(inUse) ? map : map.withCopies(piece -> piece.keeping(inUse));
    }

    public ClusterMap withBackups(Backups next) {
        return edit(draft -> draft.backups = next);
    }

    /** The same nodes under a new cluster id, for a map that is older than one which they have served. */
    public ClusterMap renewed(String id, long lastEpoch) {
        return edit(draft -> {
                    draft.cluster = id;
                    draft.epoch = lastEpoch;
                    draft.pristine = false;
                    draft.migration = null;
                    draft.hotKeys = List.of();
                    draft.floor = 0;
                })
                .withCopies(_ -> List.of());
    }

    /** For a first map, or one that has just been {@linkplain #renewed renewed}. */
    public ClusterMap withHashTags() {
        return edit(draft -> draft.hashTags = true);
    }

    public KeyHasher hasher() {
        return KeyHasher.standard(hashTags);
    }

    public boolean hasActiveMember() {
        return members.stream().anyMatch(member -> member.state() == Member.State.ACTIVE);
    }

    public Presence presence() {
        return out ? Presence.OUT : hasActiveMember() ? Presence.IN : Presence.CHANGING;
    }

    public FencingToken token() {
        return new FencingToken(
                ByteBuffer.wrap(NoteKeys.digest(cluster.getBytes(UTF_8), cluster.getBytes(UTF_8).length))
                                .getLong()
                        | 1,
                epoch,
                floor);
    }

    private ClusterMap edit(Consumer<Draft> change) {
        var draft = new Draft();
        change.accept(draft);
        return new ClusterMap(
                draft.cluster,
                draft.epoch,
                draft.pristine,
                draft.members,
                draft.ring,
                draft.migration,
                draft.hotKeys,
                draft.flushAtUnixMillis,
                draft.lastTag,
                draft.floor,
                draft.out,
                draft.backups,
                draft.hashTags);
    }

    /** This map's fields, open to change. */
    private final class Draft {
        String cluster = cluster();
        long epoch = epoch();
        boolean pristine = pristine();
        List<Member> members = members();
        Ring ring = ring();

        @Nullable
        Migration migration = migration();

        List<HotKey> hotKeys = hotKeys();
        long flushAtUnixMillis = flushAtUnixMillis();
        int lastTag = lastTag();
        long floor = floor();
        boolean out = out();
        Backups backups = backups();
        boolean hashTags = hashTags();
    }
}
