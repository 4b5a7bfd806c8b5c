package dev.larder.routing.link;

import static java.util.Objects.requireNonNull;

import dev.larder.net.runtime.Loop;
import dev.larder.net.server.Exchange;
import dev.larder.net.socket.StreamSocket;
import dev.larder.protocol.Command;
import dev.larder.protocol.NodeCodec;
import dev.larder.protocol.Op;
import dev.larder.protocol.Options;
import dev.larder.protocol.Result;
import dev.larder.protocol.Status;
import dev.larder.protocol.text.MemcachedCodec;
import dev.larder.routing.ExchangeQueue;
import dev.larder.routing.PendingSink;
import dev.larder.routing.Route;
import dev.larder.routing.bulk.BulkTransfers;
import dev.larder.routing.link.memcached.MemcachedFlushes;
import dev.larder.routing.link.memcached.MemcachedScan;
import dev.larder.routing.link.memcached.MemcachedSteps;
import dev.larder.routing.link.memcached.MemcachedUpload;
import dev.larder.routing.remote.Dialer;
import dev.larder.routing.remote.Link;
import dev.larder.routing.remote.LinkSettings;
import dev.larder.routing.remote.PendingInvalidations;
import dev.larder.routing.remote.RemoteNode;
import dev.larder.routing.remote.ReplyListener;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * One event loop's standing way to one node: it connects and reconnects, probes while idle, and ends every command by
 * its deadline. No command is ever sent twice.
 *
 * <p>A connection that times out is half-closed, not dropped. The node closes its side once it has worked through what
 * it was sent, and only then is it spoken to again, so a write that timed out cannot land on top of a newer one.
 *
 * <p>Another router's write may have timed out too. {@link Stall} holds commands back for that.
 */
public final class NodeLink extends Link implements Dialer.Listener {

    private static final int RETRY_MILLIS = 100;

    /** A JVM's first TLS handshake is slow. Commands that wait for it still end by their own deadlines. */
    private static final int HANDSHAKE_MILLIS = 3000;
    /** A node that refuses connections costs little to try, so a command may ask for an attempt this often. */
    private static final int EAGER_RETRY_MILLIS = 10;

    final BulkTransfers transfers;
    final Stall stall;

    private final ExchangeQueue waiting = new ExchangeQueue();
    /** Connections that timed out, and when. */
    private final Map<StreamSocket, Long> draining = new LinkedHashMap<>();

    private final String timeoutReason;
    private final Stamps stamps;

    private @Nullable Dialer dialer;
    private @Nullable SharedConnection wire;
    /** Null unless the node is a memcached. */
    private @Nullable MemcachedFlushes flushes;

    private long dialedAtMillis = -RETRY_MILLIS;
    private long connectedAtMillis;
    private long lastSentMillis;
    /** The invalidations up to this version have been cleared on the present connection. */
    private long sentInvalidations;
    /** The last failure was a timeout; commands fail at once rather than wait for another. */
    private boolean unresponsive;

    private boolean closed;

    private String lastFailure = "not connected yet";

    public NodeLink(Loop loop, RemoteNode node, LinkSettings settings) {
        super(loop, node, settings);
        transfers = new BulkTransfers(this);
        stall = new Stall(settings.timeoutMillis());
        stamps = new Stamps(this);
        timeoutReason = "no answer in " + settings.timeoutMillis() + " ms";
    }

    @Override
    public void send(Exchange exchange) {
        exchange.sentAtMillis = loop.nowMillis;
        if (wire != null && waiting.peek() == null && isClear()) {
            transmit(wire, exchange);
            return;
        }
        String conflict = settings.location().conflict();
        if (conflict != null) {
            settings.refuse(exchange, conflict);
            return;
        }
        exchange.exclusive |= mayTakeSteps(exchange.command);
        if (wire == null && dialer == null && loop.nowMillis - dialedAtMillis >= EAGER_RETRY_MILLIS) {
            dial();
        }
        if (wire != null || (dialer != null && !unresponsive)) {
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

    private boolean isClear() {
        return !stall.holdsBack(loop.nowMillis)
                && node.undrainedLinks.get() == 0
                && stamps.allowUse()
                && (flushes == null || flushes.allowUse());
    }

    private void transmit(SharedConnection open, Exchange exchange) {
        if (node.invalidations.version() != sentInvalidations) {
            sendInvalidations(open);
        }
        if (open.codec instanceof MemcachedCodec memcached && memcached.isTooLarge(exchange.command)) {
            exchange.command.options |= Options.OVERSIZED;
            exchange.command.value.length = 0;
        }
        String objection = open.codec.objection(exchange.command);
        if (objection != null) {
            exchange.fail(Status.CLIENT_ERROR, objection);
        } else if (exchange.command.op == Op.FLUSH && flushes != null) {
            flushes.run(exchange);
        } else if (exchange.command.has(Options.STREAMED)) {
            stream(open, exchange, (PendingSink) requireNonNull(exchange.sink));
        } else if (open.codec.canEncode(exchange.command) && (exchange.expectsBulk || exchange.command.isBulky())) {
            transfers.start(exchange);
        } else if (open.codec.canEncode(exchange.command)) {
            write(open, exchange);
        } else if (exchange.command.op == Op.SCAN) {
            new MemcachedScan(this, exchange).start();
        } else {
            exchange.exclusive = true;
            exchange.command.detach();
            new MemcachedSteps(this, exchange).start();
        }
    }

    private void stream(SharedConnection open, Exchange exchange, PendingSink sink) {
        if (sink.isAborted()) {
            return;
        }
        if (open.codec instanceof MemcachedCodec memcached) {
            sink.become(new MemcachedUpload(this, exchange, memcached.traits().limits()));
            exchange.wake();
        } else {
            sink.become(transfers.start(exchange));
        }
    }

    @Override
    public void sendStep(Exchange step) {
        step.sentAtMillis = loop.nowMillis;
        if (wire == null) {
            fail(step);
        } else {
            transmit(wire, step);
        }
    }

    @Override
    public void sendAsItIs(Exchange step) {
        step.sentAtMillis = loop.nowMillis;
        if (wire == null) {
            fail(step);
        } else {
            write(wire, step);
        }
    }

    private void write(SharedConnection open, Exchange exchange) {
        lastSentMillis = loop.nowMillis;
        open.send(exchange);
        if (exchange.command.op == Op.FLUSH) {
            stamps.flushed();
        }
    }

    /** The connection keeps order, so later commands need not wait for these replies. */
    private void sendInvalidations(SharedConnection open) {
        PendingInvalidations.Snapshot invalidations = node.invalidations.since(sentInvalidations);
        sentInvalidations = invalidations.version();
        if (invalidations.everything()) {
            Consumer<Result> check = flushed -> {
                if (flushed.status != Status.OK && wire == open) {
                    node.lost("it missed too many writes to be trusted, and refuses flush_all", loop.nowMillis);
                    broke("it may hold replaced values, and refuses flush_all");
                }
            };
            if (flushes != null) {
                flushes.flushAhead(check);
            } else {
                sendAsItIs(Route.own(Op.FLUSH, new byte[0], 0, Options.CLEANING, check));
            }
        }
        for (byte[] key : invalidations.keys()) {
            Exchange delete = own(Op.DELETE, deleted -> {});
            delete.command.key(key, 0, key.length);
            if (open.codec.objection(delete.command) == null) {
                open.send(delete);
            }
        }
        open.send(own(Op.ANSWER, done -> {
            if (done.result.status == Status.OK) {
                node.invalidations.resolve(invalidations.version());
            }
        }));
    }

    private Exchange own(Op op, Exchange.Owner owner) {
        var exchange = new Exchange(owner);
        exchange.command.op = op;
        exchange.sentAtMillis = loop.nowMillis;
        return exchange;
    }

    public void tick() {
        long expired = loop.nowMillis - settings.timeoutMillis();
        reviewStall();
        if (wire != null && isOlder(wire.inFlight.peek(), expired)) {
            timeOut(wire);
        }
        if (dialer != null && dialedAtMillis < expired - (settings.tls() == null ? 0 : HANDSHAKE_MILLIS)) {
            dialer.cancel();
            failed(timeoutReason, false);
            unresponsive = true;
        }
        transfers.tick(expired, timeoutReason);
        if (!draining.isEmpty()) {
            reviewDraining(expired);
        }
        if (wire != null) {
            reviewOwnItems();
        }
        sendWaiting();
        while (isOlder(waiting.peek(), expired)) {
            fail(requireNonNull(waiting.poll()));
        }
        if (wire == null && dialer == null && loop.nowMillis - dialedAtMillis >= RETRY_MILLIS) {
            dial();
        } else if (wire != null
                && waiting.peek() == null
                && (loop.nowMillis - lastSentMillis >= stall.probeMillis
                        || node.invalidations.version() != sentInvalidations)) {
            send(own(Op.ANSWER, this::probed));
        }
    }

    private void reviewStall() {
        Exchange oldest = wire == null ? null : wire.inFlight.peek();
        if ((oldest != null && stall.isLate(oldest.sentAtMillis, loop.nowMillis))
                || (dialer != null && stall.isLate(dialedAtMillis, loop.nowMillis))
                || !draining.isEmpty()) {
            stall.suspect(loop.nowMillis);
        } else if (wire != null && oldest == null && stall.lacksEvidence(loop.nowMillis)) {
            wire.send(own(Op.ANSWER, probe -> {}));
        }
    }

    /** A node that has been answering for a while, and still has not closed an old connection, will never see it. */
    private void reviewDraining(long expired) {
        if (wire != null && wire.inFlight.peek() == null) {
            wire.send(own(Op.ANSWER, probe -> {}));
        }
        new LinkedHashMap<>(draining).forEach((socket, since) -> {
            if (wire != null && Math.max(since, connectedAtMillis) < expired - Loop.TICK_MILLIS * 2) {
                socket.close();
            }
        });
    }

    private void probed(Exchange probe) {
        if (probe.result.status == Status.OK) {
            node.reached(loop.nowMillis);
        }
    }

    private static boolean isOlder(@Nullable Exchange exchange, long thanMillis) {
        return exchange != null && exchange.sentAtMillis < thanMillis;
    }

    private void dial() {
        if (!closed) {
            dialedAtMillis = loop.nowMillis;
            dialer = new Dialer(this, this);
            dialer.start();
        }
    }

    @Override
    public void connected(StreamSocket socket, NodeCodec codec) {
        dialer = null;
        unresponsive = false;
        sentInvalidations = 0;
        connectedAtMillis = loop.nowMillis;
        stall.connected(loop.nowMillis);
        wire = new SharedConnection(this, socket, codec, this::broke);
        socket.start(wire);
        node.connected(codec);
        flushes = codec instanceof MemcachedCodec memcached ? new MemcachedFlushes(this, memcached.traits()) : null;
        stamps.connected();
        reviewOwnItems();
        ready();
    }

    private void reviewOwnItems() {
        if (flushes != null) {
            flushes.review();
        }
        // The look for a delayed flush comes first, as a wrong stamp leads to a flush that must keep it.
        stamps.review();
    }

    @Override
    public void ready() {
        if (stamps.allowUse()) {
            node.reached(loop.nowMillis);
            sendWaiting();
        }
    }

    private void sendWaiting() {
        while (wire != null && waiting.peek() != null && isClear()) {
            transmit(wire, requireNonNull(waiting.poll()));
        }
    }

    @Override
    public void failed(String reason, boolean refused) {
        dialer = null;
        unresponsive = false;
        lastFailure = reason;
        node.lost(reason, loop.nowMillis);
        waiting.drain(this::fail);
    }

    /** Whether the node is down is for the next attempt to show; it may only have closed an idle connection. */
    private void broke(String reason) {
        SharedConnection broken = requireNonNull(wire);
        lastFailure = reason;
        giveUp(broken);
        broken.socket.close();
    }

    private void timeOut(SharedConnection late) {
        unresponsive = true;
        lastFailure = timeoutReason;
        node.lost(lastFailure, loop.nowMillis);
        late.abandon();
        drain(late.socket);
        giveUp(late);
        waiting.drain(this::fail);
    }

    /** The node closes its side once it has read to the end. */
    @Override
    public void drain(StreamSocket late) {
        draining.put(late, loop.nowMillis);
        node.undrainedLinks.incrementAndGet();
        late.start(new ReplyListener() {
            @Override
            public void received(StreamSocket.Arrival ignored) {}

            @Override
            protected void broke(String reason) {
                if (draining.remove(late) != null) {
                    node.undrainedLinks.decrementAndGet();
                }
                late.close();
            }
        });
        late.endOutput();
    }

    private void giveUp(SharedConnection old) {
        wire = null;
        old.abandon();
        old.inFlight.drain(this::fail);
    }

    void fail(Exchange exchange) {
        fail(exchange, lastFailure);
    }

    /** The tick of a link that gets no more commands. Returns true once it has closed. */
    public boolean closeIfIdle() {
        transfers.tick(loop.nowMillis - settings.timeoutMillis(), timeoutReason);
        if (transfers.isIdle()) {
            close();
        }
        return closed;
    }

    public void close() {
        closed = true;
        lastFailure = "the connection was closed";
        if (dialer != null) {
            dialer.cancel();
            dialer = null;
        }
        if (wire != null) {
            broke(lastFailure);
        }
        transfers.close(lastFailure);
        List.copyOf(draining.keySet()).forEach(StreamSocket::close);
        waiting.drain(this::fail);
    }
}
