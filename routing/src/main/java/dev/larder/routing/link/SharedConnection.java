package dev.larder.routing.link;

import dev.larder.net.runtime.Inbox;
import dev.larder.net.runtime.Loop;
import dev.larder.net.server.Exchange;
import dev.larder.net.socket.StreamSocket;
import dev.larder.protocol.Input;
import dev.larder.protocol.MalformedReplyException;
import dev.larder.protocol.NodeCodec;
import dev.larder.protocol.Output;
import dev.larder.routing.ExchangeQueue;
import dev.larder.routing.remote.Handshake;
import dev.larder.routing.remote.Link;
import dev.larder.routing.remote.Location;
import dev.larder.routing.remote.RemoteNode;
import dev.larder.routing.remote.ReplyListener;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** One open, pipelined connection to a node. All that is sent in one turn of the loop goes out in one write.
 *
 * <p>While a nearby node is working on one write, the next waits for its answers and grows meanwhile. A packet costs
 * both ends far more than a request does, and the node could not have begun much sooner. A distant node is written to
 * at once, as there the wait would be the network's.
 */
final class SharedConnection extends ReplyListener {
    private static final int WRITE_BYTES = 64 << 10;
    private static final long NEARBY_NANOS = 250_000;

    final Handshake handshake;

    /** Null if the node enforces deadlines. */
    final @Nullable Stall stall;

    final StreamSocket socket;
    final NodeCodec codec;
    final ExchangeQueue inFlight = new ExchangeQueue();

    private final Loop loop;
    private final RemoteNode node;
    private final long timeoutMillis;
    private final Location.Flow flow;
    private final Consumer<String> onFailure;
    private final Inbox inbox;
    private final LongReply longReply;
    private final Output output;
    private final Runnable flush = this::flush;
    private long heardAtMillis;
    private int silentTicks;
    private int unwrittenRequests;
    private int unansweredRequests;
    private boolean unflushed;

    /** When a write went to an idle node, until its first answer; else 0. */
    private long timedAtNanos;

    private long quickestNanos = Long.MAX_VALUE;
    private boolean flushScheduled;
    private boolean abandoned;

    SharedConnection(Link link, Handshake handshake, Consumer<String> onFailure) {
        this.handshake = handshake;
        timeoutMillis = link.settings.timeoutMillis();
        heardAtMillis = link.loop.nowMillis;
        loop = link.loop;
        node = link.node;
        stall = handshake.clock() == null ? new Stall(timeoutMillis, heardAtMillis) : null;
        flow = link.settings.location().flowTo(node);
        socket = handshake.socket();
        codec = handshake.codec();
        this.onFailure = onFailure;
        inbox = new Inbox(loop);
        longReply = new LongReply(socket, inbox);
        output = new Output(8 << 10, loop.arrays);
    }

    void send(Exchange exchange) {
        codec.encode(exchange.command, output);
        handshake.writeDeadline(exchange.command, exchange.sentAtMillis + timeoutMillis, output);
        inFlight.add(exchange);
        unwrittenRequests++;
        if (output.length >= WRITE_BYTES) {
            write();
        }
        scheduleFlush();
    }

    /** Whether the node has owed an answer for so long that further commands should not wait for it. */
    boolean isSuspect() {
        // One tick is not enough. After a pause of this process, the answer may be waiting unread.
        return silentTicks > 1;
    }

    /** Called each tick, with the time since which silence is suspect. */
    void review(long suspectMillis) {
        Exchange oldest = inFlight.peek();
        silentTicks =
                oldest != null && Math.max(oldest.sentAtMillis, heardAtMillis) < suspectMillis ? silentTicks + 1 : 0;
    }

    private void scheduleFlush() {
        if (!flushScheduled && (unansweredRequests == 0 || unflushed || quickestNanos > NEARBY_NANOS)) {
            flushScheduled = true;
            loop.afterTurn(flush);
        }
    }

    private void write() {
        codec.sent();
        flow.requests.add(unwrittenRequests);
        flow.bytes.add(output.length);
        timedAtNanos = unansweredRequests == 0 && quickestNanos > NEARBY_NANOS ? loop.clock.nanos() : timedAtNanos;
        unansweredRequests += unwrittenRequests;
        unwrittenRequests = 0;
        unflushed = true;
        socket.write(output.data, output.length);
        output.clear();
    }

    private void flush() {
        flushScheduled = false;
        if (!abandoned) {
            if (output.length > 0) {
                write();
            }
            unflushed = false;
            socket.flush();
        }
    }

    /** From now on replies are thrown away, and nobody hears of a failure. */
    void abandon() {
        abandoned = true;
        longReply.abandon();
    }

    @Override
    public void received(StreamSocket.Arrival bytes) {
        if (timedAtNanos != 0) {
            quickestNanos = Math.min(quickestNanos, loop.clock.nanos() - timedAtNanos);
            timedAtNanos = 0;
        }
        heard(bytes.length());
        inbox.add(bytes, true);
        try {
            readReplies(inbox.input);
        } finally {
            if (abandoned) {
                inbox.clear();
            } else {
                inbox.keep();
            }
        }
        Exchange awaited = abandoned ? null : inFlight.peek();
        if (awaited != null) {
            longReply.consider(awaited);
        }
        if (unwrittenRequests > 0) {
            scheduleFlush();
        }
    }

    @Override
    public void filled(int count) {
        if (count > 0) {
            heard(count);
        }
        longReply.filled(count);
    }

    private void heard(int bytes) {
        loop.readClock();
        heardAtMillis = loop.nowMillis;
        silentTicks = 0;
        flow.bytes.add(bytes);
    }

    private void readReplies(Input in) {

        while (!abandoned && in.remaining() > 0) {
            Exchange exchange = inFlight.peek();
            if (exchange == null) {
                throw new MalformedReplyException("a reply that nobody asked for");
            }
            in.wanted = 0;
            int position = in.position;
            if (!codec.decode(in, exchange.command, exchange.result)) {
                break;
            }
            inFlight.poll();
            unansweredRequests--;
            if (stall != null) {
                stall.answered(exchange.sentAtMillis, loop.nowMillis);
            }
            node.record(exchange);
            longReply.complete(exchange, position);
        }
    }

    @Override
    protected void broke(String reason) {
        if (abandoned) {
            socket.close();
        } else {
            loop.readClock();
            onFailure.accept(reason);
        }
    }
}
