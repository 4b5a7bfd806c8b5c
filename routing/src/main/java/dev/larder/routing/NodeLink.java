package dev.larder.routing;

import static java.util.Objects.requireNonNull;

import dev.larder.net.Exchange;
import dev.larder.net.Loop;
import dev.larder.protocol.Command;
import dev.larder.protocol.NodeCodec;
import dev.larder.protocol.Op;
import dev.larder.protocol.Options;
import dev.larder.protocol.Result;
import dev.larder.protocol.Status;
import dev.larder.protocol.text.StockCodec;
import io.netty.channel.Channel;
import io.netty.channel.socket.DuplexChannel;
import java.util.HashMap;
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
final class NodeLink implements Route, Dialer.Listener {

    private static final int RETRY_MILLIS = 100;

    /** A JVM's first TLS handshake is slow. Commands that wait for it still end by their own deadlines. */
    private static final int HANDSHAKE_MILLIS = 3000;
    /** A node that refuses connections costs little to try, so a command may ask for an attempt this often. */
    private static final int EAGER_RETRY_MILLIS = 10;

    final RemoteNode node;

    final Loop loop;
    final LinkSettings settings;
    final Transfers transfers;
    final Stall stall;

    private final ExchangeQueue waiting = new ExchangeQueue();
    /** Connections that timed out, and when. */
    private final Map<Channel, Long> draining = new HashMap<>();

    private final String timeoutReason;
    private final Stamps stamps;

    private @Nullable Dialer dialer;
    private @Nullable Wire wire;
    /** Null unless the node is a memcached. */
    private @Nullable MemcachedFlushes flushes;

    private long dialedAtMillis = -RETRY_MILLIS;
    private long connectedAtMillis;
    private long lastSentMillis;
    /** The doubts up to this version have been cleared on the present connection. */
    private long clearedDoubts;
    /** The last failure was a timeout; commands fail at once rather than wait for another. */
    private boolean unresponsive;

    private boolean closed;

    private String lastFailure = "not connected yet";

    NodeLink(Loop loop, RemoteNode node, LinkSettings settings) {
        this.loop = loop;
        this.node = node;
        this.settings = settings;
        transfers = new Transfers(this);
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
        String conflict = settings.site().conflict();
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
        return !StockCodec.isOneRequest(command) || (node.isStock && StockCodec.mayUnlinkIfRefused(command));
    }

    private boolean isClear() {
        return !stall.holdsBack(loop.nowMillis)
                && node.undrainedLinks.get() == 0
                && stamps.allowUse()
                && (flushes == null || flushes.allowUse());
    }

    private void transmit(Wire open, Exchange exchange) {
        if (node.doubts.version() != clearedDoubts) {
            clearDoubts(open);
        }
        if (open.codec instanceof StockCodec memcached && memcached.isTooLarge(exchange.command)) {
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
            new StockSteps(this, exchange).start();
        }
    }

    private void stream(Wire open, Exchange exchange, PendingSink sink) {
        if (sink.isAborted()) {
            return;
        }
        if (open.codec instanceof StockCodec memcached) {
            sink.become(new StockUpload(this, exchange, memcached.traits().limits()));
            exchange.wake();
        } else {
            sink.become(transfers.start(exchange));
        }
    }

    /** Sends one step of a command that has had its turn already, ahead of any that wait. */
    void sendStep(Exchange step) {
        step.sentAtMillis = loop.nowMillis;
        if (wire == null) {
            fail(step);
        } else {
            transmit(wire, step);
        }
    }

    /** Like {@link #sendStep}, for a step that is worded for this node already. */
    void sendAsItIs(Exchange step) {
        step.sentAtMillis = loop.nowMillis;
        if (wire == null) {
            fail(step);
        } else {
            write(wire, step);
        }
    }

    private void write(Wire open, Exchange exchange) {
        lastSentMillis = loop.nowMillis;
        open.send(exchange);
        if (exchange.command.op == Op.FLUSH) {
            stamps.flushed();
        }
    }

    /** The connection keeps order, so later commands need not wait for these replies. */
    private void clearDoubts(Wire open) {
        Doubts.Snapshot doubts = node.doubts.since(clearedDoubts);
        clearedDoubts = doubts.version();
        if (doubts.everything()) {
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
        for (byte[] key : doubts.keys()) {
            Exchange delete = own(Op.DELETE, deleted -> {});
            delete.command.key(key, 0, key.length);
            if (open.codec.objection(delete.command) == null) {
                open.send(delete);
            }
        }
        open.send(own(Op.ANSWER, done -> {
            if (done.result.status == Status.OK) {
                node.doubts.resolve(doubts.version());
            }
        }));
    }

    private Exchange own(Op op, Exchange.Owner owner) {
        var exchange = new Exchange(owner);
        exchange.command.op = op;
        exchange.sentAtMillis = loop.nowMillis;
        return exchange;
    }

    void tick() {
        long expired = loop.nowMillis - settings.timeoutMillis();
        reviewStall();
        if (wire != null && isOlder(wire.inFlight.peek(), expired)) {
            timeOut(wire);
        }
        if (dialer != null && dialedAtMillis < expired - (settings.tls() == null ? 0 : HANDSHAKE_MILLIS)) {
            dialer.cancel();
            failed(timeoutReason);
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
                && (loop.nowMillis - lastSentMillis >= stall.probeMillis || node.doubts.version() != clearedDoubts)) {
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
        Map.copyOf(draining).forEach((channel, since) -> {
            if (wire != null && Math.max(since, connectedAtMillis) < expired - Loop.TICK_MILLIS * 2) {
                channel.close();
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
            dialer = new Dialer(loop, node, settings, this);
            dialer.start();
        }
    }

    @Override
    public void connected(Channel channel, NodeCodec codec) {
        dialer = null;
        unresponsive = false;
        clearedDoubts = 0;
        connectedAtMillis = loop.nowMillis;
        stall.connected(loop.nowMillis);
        wire = new Wire(this, channel, codec, this::broke);
        channel.pipeline().addLast(wire);
        node.connected(codec);
        flushes = codec instanceof StockCodec memcached ? new MemcachedFlushes(this, memcached.traits()) : null;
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

    void ready() {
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
    public void failed(String reason) {
        dialer = null;
        unresponsive = false;
        lastFailure = reason;
        node.lost(reason, loop.nowMillis);
        waiting.drain(this::fail);
    }

    /** Whether the node is down is for the next attempt to show; it may only have closed an idle connection. */
    private void broke(String reason) {
        Wire broken = requireNonNull(wire);
        lastFailure = reason;
        giveUp(broken);
        broken.channel.close();
    }

    private void timeOut(Wire late) {
        unresponsive = true;
        lastFailure = timeoutReason;
        node.lost(lastFailure, loop.nowMillis);
        late.abandon();
        drain(late.channel);
        giveUp(late);
        waiting.drain(this::fail);
    }

    /** Holds back all commands to the node until it has worked through what it was sent on this connection. */
    void drain(Channel late) {
        draining.put(late, loop.nowMillis);
        node.undrainedLinks.incrementAndGet();
        late.closeFuture().addListener(gone -> {
            draining.remove(late);
            node.undrainedLinks.decrementAndGet();
        });
        ((DuplexChannel) late).shutdownOutput();
    }

    private void giveUp(Wire old) {
        wire = null;
        old.abandon();
        old.inFlight.drain(this::fail);
    }

    void fail(Exchange exchange) {
        fail(exchange, lastFailure);
    }

    void fail(Exchange exchange, String reason) {
        Command command = exchange.command;
        if (exchange.sink instanceof PendingSink sink && sink.isAborted()) {
            return; // Whoever aborted it has dealt with the exchange.
        }
        if (command.op == Op.FLUSH || (command.op.hasKey() && command.op != Op.GET)) {
            node.doubt(command);
        }
        refuse(exchange, reason);
    }

    void refuse(Exchange exchange, String reason) {
        settings.refuse(exchange, "node " + node.address().name() + " is unavailable: " + reason);
    }

    /** The tick of a link that gets no more commands. Returns true once it has closed. */
    boolean closeIfIdle() {
        transfers.tick(loop.nowMillis - settings.timeoutMillis(), timeoutReason);
        if (transfers.isIdle()) {
            close();
        }
        return closed;
    }

    void close() {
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
        List.copyOf(draining.keySet()).forEach(Channel::close);
        waiting.drain(this::fail);
    }
}
