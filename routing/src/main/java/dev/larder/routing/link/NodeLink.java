package dev.larder.routing.link;

import static java.util.Objects.requireNonNull;

import dev.larder.net.runtime.Loop;
import dev.larder.net.server.Exchange;
import dev.larder.net.socket.StreamSocket;
import dev.larder.protocol.Command;
import dev.larder.protocol.Op;
import dev.larder.protocol.Status;
import dev.larder.protocol.text.MemcachedCodec;
import dev.larder.routing.ExchangeQueue;
import dev.larder.routing.Route;
import dev.larder.routing.bulk.BulkTransfers;
import dev.larder.routing.link.memcached.MemcachedFlushes;
import dev.larder.routing.remote.Dialer;
import dev.larder.routing.remote.Handshake;
import dev.larder.routing.remote.Link;
import dev.larder.routing.remote.LinkSettings;
import dev.larder.routing.remote.NodeClock;
import dev.larder.routing.remote.RemoteNode;
import org.jspecify.annotations.Nullable;

/**
 * One event loop's lasting link to one node. It connects, reconnects and probes, and it ends every command by its deadline.
 * No command is ever sent twice.
 *
 * <p>A write that has failed must not land on top of a newer one. A Larder node refuses it, which {@link UnsettledWrites}
 * waits for. For a memcached, {@link Drains} and {@link Stall} hold newer commands back.
 */
public final class NodeLink extends Link implements Dialer.Listener {
    private static final int RETRY_MILLIS = 100;

    /** A JVM's first TLS handshake is slow. Commands that wait for it still end by their own deadlines. */
    private static final int HANDSHAKE_MILLIS = 3000;

    /** How much longer than the timeout a connection that was accepted may stay silent. */
    private static final int ACCEPTED_MILLIS = 10_000;

    /** A node that refuses connections costs little to try, so a command may ask for an attempt this often. */
    private static final int EAGER_RETRY_MILLIS = 10;

    /** A node is suspect after half the timeout, but not for a hiccup that is shorter than this. */
    private static final int MIN_SUSPECT_MILLIS = 500;

    private final BulkTransfers transfers;
    private final UnsettledWrites unsettled;
    private final ExchangeQueue waiting = new ExchangeQueue();
    private final Drains drains;
    private final Stamps stamps;
    private final Transmitter transmitter;
    private final String timeoutReason;
    private LinkState state = new LinkState.Idle();
    private long dialedAtMillis = -RETRY_MILLIS;
    private long probedAtMillis;

    /** The last failure was a timeout, so commands fail at once and do not wait for another. */
    private boolean timedOut;

    /** Whether the last server at this address passed its commands on, so that they may outlive it. */
    private boolean forwards = true;

    private String lastFailure = "not connected yet";

    public NodeLink(Loop loop, RemoteNode node, LinkSettings settings) {
        super(loop, node, settings);
        transfers = new BulkTransfers(this);
        unsettled = new UnsettledWrites(this);
        drains = new Drains(node);
        stamps = new Stamps(this);
        transmitter = new Transmitter(this, transfers, stamps);
        timeoutReason = "no answer in " + settings.timeoutMillis() + " ms";
    }

    @Override
    public void send(Exchange exchange) {
        exchange.sentAtMillis = loop.nowMillis;
        if (state instanceof LinkState.Open open && waiting.peek() == null && isClear(open)) {
            transmitter.transmit(open, exchange);
            return;
        }
        String conflict = settings.location().conflict();
        if (conflict != null) {
            settings.refuse(exchange, conflict);
            return;
        }
        exchange.exclusive |= mayTakeSteps(exchange.command);
        dialAfter(EAGER_RETRY_MILLIS);
        if (state instanceof LinkState.Open open && open.connection().isSuspect()) {
            fail(exchange, "it has stopped answering");
        } else if (state instanceof LinkState.Open || (state instanceof LinkState.Dialing && !timedOut)) {
            exchange.command.detach();
            waiting.add(exchange);
        } else {
            fail(exchange);
        }
    }

    private boolean mayTakeSteps(Command command) {
        return !MemcachedCodec.isOneRequest(command)
                || (node.isMemcached && MemcachedCodec.mayUnlinkIfRefused(command));
    }

    private boolean isClear(LinkState.Open open) {
        Stall stall = open.connection().stall;
        return !open.connection().isSuspect()
                && !unsettled.holdsBack()
                && (stall == null || !stall.holdsBack(loop.nowMillis))
                && node.undrainedLinks.get() == 0
                && stamps.allowUse()
                && (open.flushes() == null || open.flushes().allowUse());
    }

    @Override
    public void sendStep(Exchange step) {
        step.sentAtMillis = loop.nowMillis;
        if (state instanceof LinkState.Open open) {
            transmitter.transmit(open, step);
        } else {
            fail(step);
        }
    }

    @Override
    public void sendAsItIs(Exchange step) {
        step.sentAtMillis = loop.nowMillis;
        if (state instanceof LinkState.Open open) {
            transmitter.write(open, step);
        } else {
            fail(step);
        }
    }

    public void tick() {
        long expiredMillis = loop.nowMillis - settings.timeoutMillis();
        if (state instanceof LinkState.Open open) {
            review(open, expiredMillis);
        } else if (state instanceof LinkState.Dialing dialing) {
            review(dialing, expiredMillis);
        }
        transfers.tick(expiredMillis, timeoutReason);
        unsettled.expire(loop.nowMillis);
        sendWaiting();
        while (isOlder(waiting.peek(), expiredMillis)) {
            fail(requireNonNull(waiting.poll()));
        }
        dialAfter(RETRY_MILLIS);
    }

    private long suspectMillis() {
        return loop.nowMillis - Math.max(MIN_SUSPECT_MILLIS, settings.timeoutMillis() / 2);
    }

    /** A server that has accepted the connection is waited for longer, as new ones would only add to its backlog. */
    private void review(LinkState.Dialing dialing, long expiredMillis) {
        long allowanceMillis = settings.tls() == null ? 0 : HANDSHAKE_MILLIS;
        if (dialedAtMillis < suspectMillis() - allowanceMillis || dialedAtMillis < expiredMillis - allowanceMillis) {
            lastFailure = "it has stopped answering";
            timedOut = true;
            node.stalled(true);
        }
        if (dialedAtMillis >= expiredMillis - allowanceMillis) {
            return;
        }
        lastFailure = timeoutReason;
        node.lost(lastFailure, loop.nowMillis);
        waiting.drain(this::fail);
        boolean isCut = !dialing.dialer().hasReachedHost();
        if (isCut) {
            // Closing drops the writes that the kernel would send again when the network heals.
            drains.closeOlderThan(Long.MAX_VALUE);
        }
        if (isCut || dialedAtMillis < expiredMillis - ACCEPTED_MILLIS) {
            dialing.dialer().cancel();
            state = new LinkState.Idle();
        }
    }

    private void review(LinkState.Open open, long expiredMillis) {
        SharedConnection connection = open.connection();
        Exchange oldest = connection.inFlight.peek();
        if (isOlder(oldest, expiredMillis)) {
            timeOut(connection);
            return;
        }
        connection.review(suspectMillis());
        if (connection.isSuspect()) {
            node.stalled(true);
        }
        Stall stall = connection.stall;
        if (stall != null
                && (!drains.isEmpty() || (oldest != null && stall.isLate(oldest.sentAtMillis, loop.nowMillis)))) {
            stall.suspect(loop.nowMillis);
        }
        // A node that has been answering for a while, and still has not closed an old connection, will never see it.
        if (!drains.isEmpty() && open.sinceMillis() < expiredMillis - 2 * Loop.TICK_MILLIS) {
            drains.closeOlderThan(expiredMillis - 2 * Loop.TICK_MILLIS);
        }
        reviewOwnItems(open);
        if (loop.nowMillis - probedAtMillis >= Stall.probeMillis(settings.timeoutMillis())
                || (oldest == null && (!drains.isEmpty() || (stall != null && stall.lacksEvidence(loop.nowMillis))))) {
            probe(open);
        }
        if (isClear(open)) {
            open.invalidator().sendDue();
        }
    }

    /** A probe shows whether the node answers, and keeps the bound on its clock tight. */
    private void probe(LinkState.Open open) {
        long askedAtMillis = loop.nowMillis;
        probedAtMillis = askedAtMillis;
        NodeClock clock = open.connection().handshake.clock();
        sendAsItIs(Route.own(clock != null ? Op.HELLO : Op.ANSWER, new byte[0], 0, 0, reply -> {
            if (reply.status == Status.OK && clock != null) {
                clock.observe(reply.number, askedAtMillis, loop.nowMillis);
                node.greeted(reply);
            }
            if (reply.status == Status.OK && stamps.allowUse()) {
                node.reached();
            }
        }));
    }

    @Override
    protected @Nullable NodeClock probedClock() {
        return state instanceof LinkState.Open open
                ? open.connection().handshake.clock()
                : null;
    }

    private static boolean isOlder(@Nullable Exchange exchange, long thanMillis) {
        return exchange != null && exchange.sentAtMillis < thanMillis;
    }

    private void dialAfter(long pauseMillis) {
        if (state instanceof LinkState.Idle && loop.nowMillis - dialedAtMillis >= pauseMillis) {
            dialedAtMillis = loop.nowMillis;
            var dialer = new Dialer(this, this);
            state = new LinkState.Dialing(dialer);
            dialer.replace(unsettled.connectionId());
            dialer.start();
        }
    }

    @Override
    public void connected(Handshake handshake) {
        var connection = new SharedConnection(this, handshake, this::broke);
        handshake.socket().start(connection);
        if (connection.stall != null && (timedOut || connection.stall.isLate(dialedAtMillis, loop.nowMillis))) {
            connection.stall.suspect(loop.nowMillis);
        }
        timedOut = false;

        probedAtMillis = loop.nowMillis;
        node.connected(handshake.codec());
        stamps.connected();
        MemcachedFlushes flushes = handshake.codec() instanceof MemcachedCodec memcached
                ? new MemcachedFlushes(this, memcached.traits())
                : null;
        var open = new LinkState.Open(connection, flushes, new Invalidator(this, connection, flushes), loop.nowMillis);
        state = open;
        forwards = handshake.forwards();
        if (!forwards) {
            unsettled.connectionEnded();
        }
        reviewOwnItems(open);
        ready();
    }

    /** The look for a delayed flush comes first, as a wrong stamp leads to a flush that must keep it. */
    private void reviewOwnItems(LinkState.Open open) {
        if (open.flushes() != null) {
            open.flushes().review();
        }
        stamps.review();
    }

    @Override
    public void ready() {
        if (stamps.allowUse()) {
            node.reached();
            sendWaiting();
        }
    }

    private void sendWaiting() {
        while (waiting.peek() != null && state instanceof LinkState.Open open && isClear(open)) {
            transmitter.transmit(open, requireNonNull(waiting.poll()));
        }
    }

    @Override
    public void failed(String reason, boolean refused) {
        state = new LinkState.Idle();
        timedOut = false;
        lastFailure = reason;
        node.lost(reason, loop.nowMillis);
        node.isRefusing = refused;
        if (refused) {
            node.stalled(false);
            if (forwards) {
                unsettled.connectionEnded();
            } else {
                unsettled.serverEnded();
            }
        }
        waiting.drain(this::fail);
    }

    /** Whether the node is down is for the next attempt to show; it may only have closed an idle connection. */
    private void broke(String reason) {
        if (state instanceof LinkState.Open open) {
            lastFailure = reason;
            giveUp(open.connection());
            open.connection().socket.close();
        }
    }

    private void timeOut(SharedConnection late) {
        timedOut = true;
        node.stalled(true);
        lastFailure = timeoutReason;
        node.lost(lastFailure, loop.nowMillis);
        if (late.stall == null) {
            late.socket.close();
        } else {
            drain(late.socket);
        }
        giveUp(late);
        waiting.drain(this::fail);
    }

    @Override
    public void drain(StreamSocket late) {
        drains.add(late, loop.nowMillis);
    }

    /** The writes are set aside first, because the end of a read may at once lead to the next attempt to connect. */
    private void giveUp(SharedConnection old) {
        state = new LinkState.Idle();
        old.abandon();
        var ended = new ExchangeQueue();
        old.inFlight.drain(exchange -> {
            if (old.stall == null && exchange.command.changesItems()) {
                unsettled.add(exchange, lastFailure, exchange.sentAtMillis + settings.timeoutMillis(), old.handshake);
            } else {
                ended.add(exchange);
            }
        });
        ended.drain(this::fail);
    }

    @Override
    public void failAfter(long deadlineMillis, Exchange exchange, String reason) {
        unsettled.add(exchange, reason, deadlineMillis, null);
    }

    private void fail(Exchange exchange) {
        fail(exchange, lastFailure);
    }

    /** The tick of a link that gets no more commands. Returns true once it has closed. */
    public boolean closeIfIdle() {
        transfers.tick(loop.nowMillis - settings.timeoutMillis(), timeoutReason);
        unsettled.expire(loop.nowMillis);
        if (transfers.isIdle() && unsettled.isEmpty()) {
            close();
        }
        return state instanceof LinkState.Closed;
    }

    public void close() {
        LinkState last = state;
        state = new LinkState.Closed();
        lastFailure = "the connection was closed";
        if (last instanceof LinkState.Dialing dialing) {
            dialing.dialer().cancel();
        } else if (last instanceof LinkState.Open open) {
            open.connection().abandon();
            open.connection().socket.close();
            open.connection().inFlight.drain(this::fail);
        }
        transfers.close(lastFailure);
        drains.closeOlderThan(Long.MAX_VALUE);
        unsettled.expire(Long.MAX_VALUE);
        waiting.drain(this::fail);
    }
}
