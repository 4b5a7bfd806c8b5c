package dev.larder.node.backups;

import static java.util.Objects.requireNonNull;

import dev.larder.net.runtime.Loop;
import dev.larder.placement.Backups;
import dev.larder.routing.NodeAddress;
import dev.larder.routing.assignment.Assignment;
import dev.larder.routing.assignment.NodeReport;
import dev.larder.routing.link.NodeLink;
import dev.larder.routing.remote.LinkSettings;
import dev.larder.routing.remote.RemoteNode;
import java.util.ArrayDeque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/**
 * The queue of keys whose present state must still be sent to one other node. Any thread may add one. One event loop sends them, on one connection, and tries again until they have arrived or the map no longer wants them there.
 */
final class Feed {
    private static final int MAX_QUEUED = 20_000;

    /** Background work stays below this, so that a write never has much ahead of it. */
    private static final int ROOMY = 512;

    private static final int MAX_IN_FLIGHT = 1024;
    private static final int MAX_BYTES_IN_FLIGHT = 2 << 20;
    private static final int RETRY_MILLIS = 5;

    final Loop loop;

    /** What a write is told if it is refused because of this feed. */
    final String failure;

    private final Holdings holdings;
    private final long run;
    private final Shipper shipper;
    private final Runnable send = this::send;

    // Guarded by this.
    private ArrayDeque<Shipment> incoming = new ArrayDeque<>();
    private final Map<Long, CatchUp> catchUps = new LinkedHashMap<>();
    private boolean sendDue;

    /** Since when the node has owed an answer, or {@code Long.MAX_VALUE}. */
    private volatile long owedSinceMillis = Long.MAX_VALUE;

    private volatile boolean blocked;
    private volatile long blockedAtMillis;
    private final AtomicInteger unsettled = new AtomicInteger();

    // The loop's own.
    private ArrayDeque<Shipment> queue = new ArrayDeque<>();
    private Loop.@Nullable Pending ticks;
    private boolean failing;
    private boolean pausing;

    Feed(Holdings holdings, Loop loop, Assignment.Peer peer, LinkSettings links) {
        this.holdings = holdings;
        this.loop = loop;
        run = peer.run();
        var address = new NodeAddress(peer.host() + ":" + peer.port(), peer.host(), peer.port(), "");
        failure = "the key's copy on " + address.name() + " cannot be reached";
        shipper = new Shipper(
                holdings, new NodeLink(loop, RemoteNode.withoutKeys(address), links), run, new Shipper.Listener() {
                    @Override
                    public void arrived(Shipment shipment, long bytes) {
                        Feed.this.arrived(shipment, bytes);
                    }

                    @Override
                    public void returned(Shipment shipment, boolean failed) {
                        Feed.this.returned(shipment, failed);
                    }
                });
    }

    /** To be called before the plan is in force. */
    synchronized void expect(Plan plan) {
        Set<Long> wanted = new TreeSet<>();
        for (Assignment.Span span : plan.assignment.spans()) {
            Backups.Copy copy = plan.copyBy(this, span);
            if (copy != null && !copy.isComplete()) {
                wanted.add(copy.since());
            }
        }
        catchUps.keySet().retainAll(wanted);
        wanted.forEach(since -> catchUps.computeIfAbsent(since, CatchUp::new));
    }

    /** Whether a write must be refused, since it would wait for this copy in vain. */
    boolean blocks(Backups.Copy copy) {
        return (blocked || isFull()) && catchUpBefore(copy) == null;
    }

    /** Null if writes wait for the copy. */
    private synchronized @Nullable CatchUp catchUpBefore(Backups.Copy copy) {
        CatchUp catchUp = copy.isComplete() ? null : catchUps.get(copy.since());
        return catchUp == null || (catchUp.walked && !catchUp.broken) ? null : catchUp;
    }

    /** Returns whether the waiter will hear of it. */
    synchronized boolean addWrite(Loop caller, byte[] key, long position, Backups.Copy copy, Forwarder.Waiter waiter) {
        CatchUp catchUp = catchUpBefore(copy);
        if (catchUp != null) {
            catchUp.broken |= isFull();
        }
        if (catchUp == null || !catchUp.broken) {
            add(caller, new Shipment(key, position, catchUp == null ? waiter : null, catchUp, false));
        }
        return catchUp == null;
    }

    synchronized void add(Loop caller, Shipment shipment) {
        if (shipment.catchUp() != null) {
            shipment.catchUp().owed++;
        }
        unsettled.addAndGet(shipment.weight());
        incoming.add(shipment);
        // What nobody needs is not worth a packet. It goes with the next write, or at the next tick.
        if (!shipment.optional()) {
            wake(caller);
        }
    }

    private synchronized void wake(Loop caller) {
        if (!sendDue) {
            sendDue = true;
            loop.soon(caller, send);
        }
    }

    boolean isFull() {
        return unsettled.get() >= MAX_QUEUED;
    }

    boolean hasRoom() {
        return unsettled.get() < ROOMY;
    }

    synchronized List<CatchUp> unwalked() {
        return catchUps.values().stream().filter(this::isUnwalked).toList();
    }

    synchronized boolean isUnwalked(CatchUp catchUp) {
        return !catchUp.walked && !catchUp.broken && catchUp.equals(catchUps.get(catchUp.since));
    }

    synchronized void walked(CatchUp catchUp) {
        catchUp.walked = true;
    }

    synchronized void report(long nowMillis, List<NodeReport.CatchUp> progress, Map<Long, Long> owedMillis) {
        for (CatchUp each : catchUps.values()) {
            progress.add(new NodeReport.CatchUp(
                    run,
                    each.since,
                    each.keys,
                    each.bytes,
                    each.walked && each.owed == 0 && !each.broken,
                    each.broken));
        }
        if (blocked) {
            owedMillis.put(run, Math.max(0, nowMillis - Math.min(owedSinceMillis, blockedAtMillis)));
        }
    }

    private synchronized void takeIncoming() {
        sendDue = false;
        if (queue.isEmpty()) {
            ArrayDeque<Shipment> empty = queue;
            queue = incoming;
            incoming = empty;
        } else {
            queue.addAll(incoming);
            incoming.clear();
        }
    }

    /** After a failure only one is tried at a time. */
    private void send() {
        takeIncoming();
        Plan plan = requireNonNull(holdings.plan);
        if (holdings.closed || !plan.feeds.contains(this)) {
            end(plan);
            return;
        }
        ticks = ticks == null ? loop.every(Loop.TICK_MILLIS, this::tick) : ticks;
        while (!queue.isEmpty()
                && !pausing
                && shipper.inFlight() < (failing ? 1 : MAX_IN_FLIGHT)
                && shipper.bytesInFlight() < MAX_BYTES_IN_FLIGHT) {
            Shipment next = queue.remove();
            if (!dismiss(plan, next)) {
                shipper.send(next, plan.token);
            }
        }
        shipper.flush();
        if (queue.isEmpty() && shipper.inFlight() == 0) {
            heard(Long.MAX_VALUE);
        } else if (owedSinceMillis == Long.MAX_VALUE) {
            owedSinceMillis = loop.nowMillis;
        }
    }

    /** Ends a shipment that the map no longer wants. Its write holds if this node is still the owner, as then no other may take over from a copy that lacks it. */
    private boolean dismiss(Plan plan, Shipment shipment) {
        if (shipment.key() == null && plan.feeds.contains(this)) {
            return false;
        }
        Assignment.Span span = plan.at(shipment.position());
        if (plan.copyBy(this, span) != null) {
            return false;
        }
        settle(shipment, shipment.key() == null || span.role() == Assignment.Role.OWNER ? null : Forwarder.NOT_OWNER);
        return true;
    }

    private void arrived(Shipment shipment, long bytes) {
        failing = false;
        heard(unsettled.get() > shipment.weight() ? loop.nowMillis : Long.MAX_VALUE);
        CatchUp catchUp = shipment.catchUp();
        if (catchUp != null && bytes >= 0) {
            synchronized (this) {
                catchUp.keys++;
                catchUp.bytes += bytes;
            }
        }
        settle(shipment, null);
        if (!queue.isEmpty()) {
            wake(loop);
        }
    }

    private void heard(long owedFromMillis) {
        if (owedSinceMillis != owedFromMillis) {
            owedSinceMillis = owedFromMillis;
            blocked = false;
        }
    }

    private void settle(Shipment shipment, @Nullable String whyNot) {
        unsettled.addAndGet(-shipment.weight());
        if (shipment.catchUp() != null) {
            synchronized (this) {
                shipment.catchUp().owed--;
            }
            holdings.madeRoom(this, loop);
        }
        if (shipment.waiter() != null) {
            shipment.waiter().settle(loop, whyNot);
        }
    }

    private void returned(Shipment shipment, boolean failed) {
        if (shipment.optional()) {
            settle(shipment, null);
        } else {
            queue.add(shipment);
        }
        failing |= failed;
        if (!failed) {
            wake(loop);
        } else if (!pausing) {
            pausing = true;
            loop.schedule(RETRY_MILLIS, () -> {
                pausing = false;
                send();
            });
        }
    }

    private void tick() {
        shipper.tick();
        send();
        blockedAtMillis = blocked ? blockedAtMillis : loop.nowMillis;
        if (queue.isEmpty() && shipper.inFlight() == 0) {
            heard(Long.MAX_VALUE);
        }
        long patienceMillis = requireNonNull(holdings.plan).patienceMillis();
        blocked = shipper.isSilent(patienceMillis) || loop.nowMillis - owedSinceMillis > patienceMillis;
    }

    /** Called on the loop when the plan has changed. */
    void review() {
        takeIncoming();
        Plan plan = requireNonNull(holdings.plan);
        for (int left = queue.size(); left > 0; left--) {
            Shipment next = queue.remove();
            if (!dismiss(plan, next)) {
                queue.add(next);
            }
        }
        send();
    }

    /** The node has no copy any more. What is on its way there comes back here when the link closes. */
    private void end(Plan plan) {
        if (ticks != null) {
            ticks.cancel();
        }
        shipper.close();
        while (!queue.isEmpty()) {
            dismiss(plan, queue.remove());
        }
    }
}
