package dev.larder.router.control;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.Objects.requireNonNull;
import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.larder.net.runtime.Futures;
import dev.larder.net.runtime.Loop;
import dev.larder.router.control.backups.Assignments;
import dev.larder.router.control.context.Contacts;
import dev.larder.router.control.context.ControlContext;
import dev.larder.router.control.context.Tuning;
import dev.larder.router.map.ClusterMap;
import dev.larder.router.map.MapStore;
import dev.larder.router.map.Member;
import dev.larder.routing.OwnKeys;
import dev.larder.routing.assignment.Assignment;
import dev.larder.routing.pool.MapFollower;
import dev.larder.routing.pool.View;
import dev.larder.routing.remote.RemoteNode;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Turns maps into views for the event loops, and knows when they have all taken one up. */
final class Views {
    /** Failed writes are undone within moments if their node is there at all. */
    private static final long SETTLE_MILLIS = 1000;

    final DirectLeases leases;

    private final Contacts contacts;
    private final Loop loop;
    private final Supplier<Tuning> tuning;
    /** The mover's comes first: it must know of a move before any loop passes it a key. */
    private final List<MapFollower> backends = new CopyOnWriteArrayList<>();

    private @Nullable View installed;
    private String installedCluster = "";
    private long installedAtMillis;

    Views(ControlContext context) {
        contacts = context.contacts();
        leases = new DirectLeases(context);
        loop = context.loop();
        tuning = context.tuning();
    }

    void add(MapFollower backend) {
        backends.add(backend);
    }

    /** Gives whether the map was new, once every loop uses it. */
    CompletableFuture<Boolean> install(ClusterMap map, MapStore.Snapshot snapshot, Set<RemoteNode> unverified) {
        if (installed != null
                && installed.epoch() == map.epoch()
                && installed.permit().equals(snapshot.permit())
                && installed.unverified().equals(unverified)
                && installedCluster.equals(map.cluster())) {
            return completedFuture(false);
        }
        View view = viewOf(map, snapshot, unverified);
        assign(map, view.nodes());
        contacts.fenceWith(view.token());

        leases.install(view);
        installed = view;
        installedCluster = map.cluster();
        installedAtMillis = loop.nowMillis;
        return Futures.inTurn(loop, backends, backend -> backend.install(view)).thenApply(_ -> true);
    }

    /** A node that is down keeps the assignment that it had, under which it may still be finishing commands. */
    private void assign(ClusterMap map, List<RemoteNode> nodes) {
        List<Assignment> assignments = Assignments.of(map, tuning.get(), contacts.nodeLinks());
        for (int i = 0; i < nodes.size(); i++) {
            nodes.get(i).isBackedUp = map.backups().wanted() > 0;
            if (!map.members().get(i).isDown()) {
                nodes.get(i).assignment = assignments.get(i).toBytes();
            }
        }
    }

    boolean isTakenUp() {
        View view = installed;
        return view != null
                && leases.haveEnded()
                && backends.stream().allMatch(backend -> backend.hasTakenUp(view))
                && (loop.nowMillis - installedAtMillis > SETTLE_MILLIS
                        || view.nodes().stream().allMatch(node -> view.down().contains(node) || node.isSettled()));
    }

    private View viewOf(ClusterMap map, MapStore.Snapshot snapshot, Set<RemoteNode> unverified) {
        var nodes = new LinkedHashMap<String, RemoteNode>();
        var down = new HashSet<RemoteNode>();
        for (Member member : map.members()) {
            RemoteNode node = contacts.node(member.address());
            node.tag(member.tag());
            if (member.state() == Member.State.JOINING && member.clean()) {
                // The leader has flushed it. A second flush for a missing stamp would take the keys that are moving in.
                node.wasStamped = true;
            }
            nodes.put(member.name(), node);
            if (!member.isInUse()) {
                down.add(node);
            }
        }
        List<View.Copied> copied = map.hotKeys().stream()
                .map(key -> new View.Copied(
                        key.key().getBytes(ISO_8859_1),
                        OwnKeys.named("copy:" + key.id()).getBytes(ISO_8859_1),
                        key.holders().stream()
                                .map(name -> requireNonNull(nodes.get(name)))
                                .toList(),
                        key.stage() == ClusterMap.HotKey.Stage.READ))
                .toList();
        ClusterMap.Migration migration = map.migration();
        View.Moving moving = migration == null || map.movesDirectly()
                ? null
                : new View.Moving(
                        map.ring().with(migration.moves()),
                        migration.phase(),
                        contacts.peer(migration.mover()),
                        contacts.linksTo(migration.mover()),
                        migration.mover().equals(snapshot.self()));
        return new View(
                map.token(),
                map.presence(),
                List.copyOf(nodes.values()),
                down,
                unverified,
                map.ring(),
                moving,
                migration != null && migration.phase() == View.Phase.HANDING
                        ? map.ring().with(migration.moves())
                        : null,
                map.backups(),
                map.hashTags(),
                copied,
                map.flushAtUnixMillis(),
                snapshot.permit());
    }

    List<MapFollower> followers() {
        return backends;
    }
}
