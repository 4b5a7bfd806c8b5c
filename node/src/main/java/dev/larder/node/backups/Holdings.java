package dev.larder.node.backups;

import static java.util.Objects.requireNonNull;

import dev.larder.net.StartupException;
import dev.larder.net.runtime.Clock;
import dev.larder.net.runtime.Loop;
import dev.larder.net.security.ClientTls;
import dev.larder.net.security.ServerTls;
import dev.larder.protocol.FencingToken;
import dev.larder.routing.assignment.Assignment;
import dev.larder.routing.assignment.NodeReport;
import dev.larder.routing.direct.Standing;
import dev.larder.routing.remote.LinkSettings;
import dev.larder.routing.remote.Location;
import dev.larder.store.Store;
import java.io.IOException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Keeps a node's current assignment, and starts the copying and purging that it calls for. All its event loops share one instance.
 *
 * <p>The owner of a key decides each command, and a {@link Feed} then sends the key's state to each node that has a copy. So a backup, the target of a move and the heir of a node that stops are all the same thing.
 */
public final class Holdings {
    private static final Logger LOG = LoggerFactory.getLogger(Holdings.class);

    /** The leader asks several times a second. After this long without a question there is nobody to tell. */
    private static final long LEADER_SILENCE_MILLIS = 2000;

    final Store store;

    /** Null until a router has sent an assignment. */
    volatile @Nullable Plan plan;

    /** When a delayed flush is due. No copy may outlast it. */
    volatile long flushAtMillis;

    /** Whether the latest assignment could not be read. The node then cannot tell where its writes must go. */
    volatile boolean unreadable;

    /** The store is about to be closed, and must not be touched. */
    volatile boolean closed;

    long run;

    /** It is never behind the plan. */
    volatile Standing standing = new Standing(0, 0, 0);

    private final Clock clock;
    private final List<Loop> loops = new ArrayList<>();
    private final Map<Assignment.Peer, Feed> feeds = new LinkedHashMap<>();
    private @Nullable ServerTls tls;
    private @Nullable Purge purge;
    private @Nullable CatchUps catchUps;
    private int feedsMade;
    private volatile @Nullable Assignment waiting;
    private volatile NodeReport.Stop stop = NodeReport.Stop.NO;
    private volatile long askedAtMillis = Long.MIN_VALUE / 2;
    private volatile boolean released;

    public Holdings(Store store, Clock clock) {
        this.store = store;
        this.clock = clock;
        flushAtMillis = store.flushAt();
    }

    /** To be called for each event loop, before any command. */
    public synchronized Forwarder serve(Loop loop, @Nullable ServerTls ownTls) {
        if (loops.isEmpty()) {
            run = loop.random.nextLong(1, 1L << 53);
            standing = new Standing(0, 0, run);
            tls = ownTls;
            purge = new Purge(this, loop);
            catchUps = new CatchUps(this, loop);
        }
        loops.add(loop);
        return new Forwarder(this, loop);
    }

    /** Takes up an assignment if it is new. One whose token the node has refused waits, as its cluster may take the node over. */
    public synchronized void offer(byte[] encoded, boolean admitted) {
        try {
            Assignment next = Assignment.fromBytes(encoded);
            if (admitted) {
                install(next);
            } else if (next.isNewerThan(waiting)) {
                waiting = next;
            }
        } catch (IOException e) {
            unreadable = true;
        }
    }

    /** The plan for a command of that cluster, which has passed the fences. */
    @SuppressWarnings("ReferenceEquality") // Another may have come meanwhile.
    @Nullable
    Plan planOf(long cluster) {
        Plan known = plan;
        Assignment next = waiting;
        if (next == null || next.token().cluster() != cluster) {
            return known;
        }
        synchronized (this) {
            install(next);
            waiting = waiting == next ? null : waiting;
        }
        return plan;
    }

    private void install(Assignment next) {
        Plan old = plan;
        if (!next.isNewerThan(old == null ? null : old.assignment)) {
            return;
        }
        unreadable = false;
        // A node that has restarted must not send its emptiness to the nodes that have its keys.
        boolean isThisRun = next.run() == 0 || next.run() == run;
        Assignment own = isThisRun
                ? next
                : new Assignment(
                        next.token(),
                        next.run(),
                        false,
                        false,
                        next.settings(),
                        List.of(),
                        List.of(new Assignment.Span(0, Assignment.Role.NONE, List.of())));
        List<Feed> before = List.copyOf(feeds.values());
        feeds.keySet().retainAll(own.peers());
        List<Feed> used = own.peers().stream()
                .map(peer -> feeds.computeIfAbsent(peer, _ -> newFeed(peer, own.settings())))
                .toList();
        var fresh = new Plan(own, used);
        used.forEach(feed -> feed.expect(fresh));
        FencingToken token = own.token();
        standing = new Standing(
                token.cluster(),
                Math.max(token.epoch(), token.cluster() == standing.cluster() ? standing.epoch() : 0),
                run);
        plan = fresh;
        Stream.concat(before.stream(), used.stream()).distinct().forEach(feed -> feed.loop.execute(feed::review));
        requireNonNull(purge).follow(old, fresh);
        requireNonNull(catchUps).wake();
    }

    private Feed newFeed(Assignment.Peer peer, Assignment.Settings settings) {
        var links = new LinkSettings(
                settings.timeoutMillis(), false, peerTls(settings.tlsName()), settings.login(), new Location("", null));
        return new Feed(this, loops.get(feedsMade++ % loops.size()), peer, links);
    }

    /** The node shows its own certificate, and trusts those who sign its clients', or else its own chain. */
    private @Nullable ClientTls peerTls(@Nullable String name) {
        if (name == null || tls == null) {
            return null;
        }
        ServerTls.Settings own = tls.settings();
        try {
            return ClientTls.fromFiles(
                    Objects.requireNonNullElse(own.authorities(), own.chain()),
                    own.chain(),
                    own.key(),
                    name.isEmpty() ? null : name);
        } catch (StartupException e) {
            LOG.error("cannot speak TLS to other nodes: {}", e.getMessage());
            return ClientTls.fromFiles(null, null, null, name.isEmpty() ? null : name);
        }
    }

    /** Called on the feed's loop when it has settled a shipment of a catch-up. */
    void madeRoom(Feed feed, Loop caller) {
        if (feed.hasRoom()) {
            requireNonNull(catchUps).resume(caller);
        }
    }

    /** Answers the leader. With {@code releases}, it has done what it can about this node's stop. */
    public synchronized NodeReport report(boolean releases) {
        askedAtMillis = clock.nowMillis();
        released |= releases && stop != NodeReport.Stop.NO;
        Plan now = plan;
        var progress = new ArrayList<NodeReport.CatchUp>();
        var owedMillis = new LinkedHashMap<Long, Long>();
        feeds.values().forEach(feed -> feed.report(askedAtMillis, progress, owedMillis));
        return new NodeReport(
                run,
                now == null ? 0 : now.assignment.token().epoch(),
                requireNonNull(purge).isDone(),
                stop,
                progress,
                owedMillis);
    }

    /** A router has this epoch, and its direct clients must not use an earlier one. */
    public synchronized Standing raiseStanding(long cluster, long epoch) {
        if (cluster == standing.cluster() && epoch > standing.epoch()) {
            standing = new Standing(cluster, epoch, run);
        }
        return standing;
    }

    /** Called on each loop, when the front closes. */
    void close(Loop loop) {
        closed = true;
        Plan last = plan;
        if (last != null) {
            last.feeds.stream().filter(feed -> feed.loop == loop).forEach(Feed::review);
        }
    }

    /** The store has been flushed, or told to be later. */
    public void flushed() {
        flushAtMillis = store.flushAt();
    }

    /** Tells the leader, at its next question, that this node is to stop. {@code warm} means that it saves its items. */
    public void announceStop(boolean warm) {
        stop = warm ? NodeReport.Stop.WARM : NodeReport.Stop.COLD;
    }

    /** Whether waiting any longer would spare the cluster nothing. */
    public boolean mayStop() {
        Plan now = plan;
        boolean savesKeys = now != null
                && (stop == NodeReport.Stop.WARM || now.assignment.settings().backedUp());
        return !savesKeys || released || clock.nowMillis() - askedAtMillis > LEADER_SILENCE_MILLIS;
    }
}
