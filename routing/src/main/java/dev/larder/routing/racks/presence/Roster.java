package dev.larder.routing.racks.presence;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.larder.net.runtime.Loop;
import dev.larder.protocol.Status;
import dev.larder.routing.pool.Permit;
import dev.larder.routing.pool.Presence;
import dev.larder.routing.racks.request.Attendance;
import dev.larder.routing.racks.request.Rack;
import dev.larder.routing.remote.Link;
import dev.larder.routing.remote.NodeClock;
import dev.larder.routing.remote.RemoteNode;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Records on the nodes themselves which of them are out, for a fixed partition, which has no map. Every node keeps a copy of a roster, which all processes
 * read and merge. One event loop of each process does that, and any may ask for the result.
 *
 * <p>A process acts on its roster for a lease's time after it has read at least half of the copies. A node goes from
 * leaving to out, or from returning to in, only once more than half of the copies have shown the earlier stage for that
 * long. The two sets share a node, so by then nobody acts on the stage before that.
 */
public final class Roster implements Attendance.Source {
    private static final Logger LOG = LoggerFactory.getLogger(Roster.class);
    private static final String CUT_OFF =
            "fewer than half of the nodes answer, so this process cannot tell which racks are current";
    private static final long READ_MILLIS = 300;
    private static final long LEASE_MILLIS = 1500;
    private static final long LEAVE_AFTER_MILLIS = 500;
    private static final long RETURN_AFTER_MILLIS = 1000;

    /** Others bring back a node that only this process cannot reach. It must not take that node out again and again. */
    private static final long PROPOSE_AGAIN_MILLIS = 60_000;

    private record Known(RosterEntries entries, List<Permit> permits) implements Attendance {
        Known(RosterEntries entries) {
            this(entries, List.of(new Permit(CUT_OFF)));
        }

        Permit permit() {
            return permits.get(0);
        }

        @Override
        public Presence of(Rack rack, @Nullable RemoteNode node) {
            return entries.stage(requireNonNull(node).address().name()).presence;
        }
    }

    /** What this process is doing about one node. */
    private static final class Progress {
        long counter;
        long recordedAtMillis = Long.MAX_VALUE;
        long proposeAtMillis;
        boolean flushing;
    }

    private final Loop loop;
    private final long timeoutMillis;
    private final Map<RosterCopy, Progress> copies = new LinkedHashMap<>();
    private volatile Known known = new Known(RosterEntries.EMPTY);
    private volatile long tickedAtMillis;
    private volatile long resumedAtMillis;

    /** The links are those of {@code loop} to every node of the scheme. */
    public Roster(Loop loop, List<Link> links) {
        this.loop = loop;
        timeoutMillis = links.get(0).settings.timeoutMillis();
        links.forEach(link -> copies.put(new RosterCopy(link), new Progress()));
        tickedAtMillis = loop.nowMillis;
        resumedAtMillis = loop.nowMillis;
    }

    @Override
    public Attendance current() {
        return known;
    }

    /** True for a while after the start, and after a pause of this process. */
    @Override
    public boolean isCatchingUp() {
        long now = loop.clock.nowMillis();
        return now - tickedAtMillis > READ_MILLIS || now - resumedAtMillis < timeoutMillis + LEASE_MILLIS;
    }

    /** Why nothing is served, or null. */
    public @Nullable String problem() {
        return known.permit().holdsAt(loop.clock.nowMillis()) ? null : CUT_OFF;
    }

    public void tick() {
        if (loop.nowMillis - tickedAtMillis > READ_MILLIS) {
            resumedAtMillis = loop.nowMillis;
        }
        tickedAtMillis = loop.nowMillis;
        copies.forEach((copy, progress) -> {
            if (copy.dueMillis <= loop.nowMillis) {
                synchronise(copy);
            }
            advance(copy, progress);
        });
    }

    private void synchronise(RosterCopy copy) {
        copy.dueMillis = Long.MAX_VALUE;
        copy.read()
                .thenCompose(answered -> answered ? update(copy) : completedFuture(false))
                .thenAccept(urgent -> copy.dueMillis = loop.nowMillis + (urgent ? 0 : READ_MILLIS));
    }

    /** Takes in what was read, and writes back what the copy lacks. Gives whether to read it again at once. */
    private CompletableFuture<Boolean> update(RosterCopy copy) {
        learn(Objects.requireNonNullElse(copy.entries, RosterEntries.EMPTY));
        if (known.entries.equals(copy.entries)) {
            return completedFuture(false);
        }
        if (copy.entries == null && !mayCreate(copy)) {
            return completedFuture(true);
        }
        return copy.write(known.entries, loop.nowMillis + LEASE_MILLIS).thenApply(written -> !written.status.isError());
    }

    /**
     * A node that has restarted may have forgotten a stage that only it shared with some process's half. So its copy is
     * made anew by a process that is up to date, or else only when any such process has had time to do it.
     */
    private boolean mayCreate(RosterCopy copy) {
        return known.permit().holdsAt(loop.nowMillis)
                || loop.nowMillis - copy.absentSinceMillis > LEASE_MILLIS
                || knowsEveryCopy();
    }

    /** Whether no copy can be unknown to this process: every node answers, or none that does has a roster. */
    private boolean knowsEveryCopy() {
        return copies.keySet().stream().allMatch(copy -> copy.answeringSinceMillis != Long.MAX_VALUE)
                || copies.keySet().stream()
                        .allMatch(copy -> copy.entries == null
                                && (copy.answeringSinceMillis != Long.MAX_VALUE
                                        || copy.link.node.silentMillis(loop.nowMillis) >= 0));
    }

    private void learn(RosterEntries more) {
        RosterEntries merged = known.entries.merge(more);
        Known next = merged.equals(known.entries) ? known : new Known(merged);
        long[] readAtMillis = copies.keySet().stream()
                .mapToLong(copy -> copy.readAtMillis)
                .sorted()
                .toArray();
        next.permit().extendTo(readAtMillis[readAtMillis.length / 2] + LEASE_MILLIS);
        for (RosterCopy copy : copies.keySet()) {
            RosterEntries.Stage stage = merged.stage(copy.name());
            if (merged.counter(copy.name()) != known.entries.counter(copy.name())) {
                LOG.info("node {} is {}", copy.name(), stage.name().toLowerCase(Locale.ROOT));
                copies.keySet().forEach(each -> each.dueMillis = each.dueMillis == Long.MAX_VALUE ? Long.MAX_VALUE : 0);
            }
        }
        known = next;
    }

    private void advance(RosterCopy node, Progress progress) {
        long counter = known.entries.counter(node.name());
        if (progress.counter != counter) {
            progress.counter = counter;
            progress.recordedAtMillis = Long.MAX_VALUE;
        }
        if (node.answeringSinceMillis != Long.MAX_VALUE) {
            progress.proposeAtMillis = 0;
        }
        switch (known.entries.stage(node.name())) {
            case IN -> proposeIfSilent(node, progress);
            case OUT -> flushIfBack(node, progress);
            case LEAVING, RETURNING -> awaitLeases(node, progress);
        }
    }

    private void proposeIfSilent(RosterCopy node, Progress progress) {
        long silentMillis = node.link.node.silentMillis(loop.nowMillis);
        if (silentMillis >= LEAVE_AFTER_MILLIS
                && loop.nowMillis >= progress.proposeAtMillis
                && isOnMostCopies(node, 0, loop.nowMillis - silentMillis)) {
            progress.proposeAtMillis = loop.nowMillis + PROPOSE_AGAIN_MILLIS;
            learn(RosterEntries.of(node.name(), progress.counter + 1));
        }
    }

    private void awaitLeases(RosterCopy node, Progress progress) {
        if (progress.recordedAtMillis == Long.MAX_VALUE) {
            progress.recordedAtMillis = isOnMostCopies(node, progress.counter, 0) ? loop.nowMillis : Long.MAX_VALUE;
        } else if (isOnMostCopies(node, progress.counter, progress.recordedAtMillis + NodeClock.surely(LEASE_MILLIS))) {
            learn(RosterEntries.of(node.name(), progress.counter + 1));
        }
    }

    private void flushIfBack(RosterCopy node, Progress progress) {
        if (!progress.flushing
                && loop.nowMillis - node.answeringSinceMillis >= RETURN_AFTER_MILLIS
                && known.permit().holdsAt(loop.nowMillis)) {
            long counter = progress.counter;
            progress.flushing = true;
            node.flush(known.permit().untilMillis()).thenAccept(flushed -> {
                progress.flushing = false;
                if (flushed.status == Status.OK) {
                    learn(RosterEntries.of(node.name(), counter + 1));
                } else {
                    node.answeringSinceMillis = Long.MAX_VALUE;
                }
            });
        }
    }

    /** Whether more than half of the copies, as read since that time, have at least this counter for the node. */
    private boolean isOnMostCopies(RosterCopy node, long counter, long sinceMillis) {
        return 2
                        * copies.keySet().stream()
                                .filter(copy -> copy.readAtMillis >= sinceMillis
                                        && copy.entries != null
                                        && copy.entries.counter(node.name()) >= counter)
                                .count()
                > copies.size();
    }
}
