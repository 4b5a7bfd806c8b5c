package dev.larder.routing.bulk;

import static java.util.Objects.requireNonNull;

import dev.larder.net.runtime.Loop;
import dev.larder.net.server.Exchange;
import dev.larder.net.socket.StreamSocket;
import dev.larder.protocol.Frames;
import dev.larder.protocol.Input;
import dev.larder.protocol.Options;
import dev.larder.protocol.Output;
import dev.larder.protocol.Result;
import dev.larder.protocol.ValueSink;
import dev.larder.protocol.ValueSource;
import dev.larder.routing.remote.Link;
import dev.larder.routing.remote.Location;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * One command with a big value, in either direction, on a connection that carries nothing else. Bytes are passed on as
 * they come, and each side is read no faster than the other takes them.
 */
final class BulkTransfer implements ValueSink, ValueSource {
    private static final int PIECE_BYTES = 64 << 10;
    private static final int MAX_QUEUED_BYTES = 256 << 10;

    private final Link link;
    private final BulkTransfers all;
    private final Loop loop;
    private final Exchange exchange;
    private final Location.Flow flow;
    private final Output output;
    private final ArrayDeque<ByteBuf> queued = new ArrayDeque<>();
    private final ArrayDeque<ByteBuf> lent = new ArrayDeque<>();
    private final Runnable flush = this::flush;

    private @Nullable BulkConnection connection;
    /** How much of the output has been written, when it is a whole request that goes out in pieces. */
    private int outputSent;

    private long queuedBytes;
    private long bytesToCome;
    private long lastProgressMillis;

    /** Not 0 once the whole of a request has been written. */
    private long deadlineMillis;

    private boolean flushScheduled;
    private boolean committed;
    /** The result has been handed over, after which the exchange may be woken but not completed. */
    private boolean answered;

    private boolean ended;

    BulkTransfer(Link link, BulkTransfers all, Exchange exchange) {
        this.all = all;
        this.link = link;
        this.exchange = exchange;
        loop = link.loop;
        output = new Output(256, loop.arrays);
        flow = link.settings.location().flowTo(link.node);
        lastProgressMillis = loop.nowMillis;
    }

    void begin(BulkConnection opened) {
        connection = opened;
        lastProgressMillis = loop.nowMillis;
        opened.codec.encode(exchange.command, output);
        opened.codec.sent();
        flow.requests.increment();
        flow.bytes.add(output.length);
        committed = !exchange.command.has(Options.STREAMED);
        writable();
    }

    /** The connection takes more. */
    void writable() {
        lastProgressMillis = loop.nowMillis;
        StreamSocket socket = requireNonNull(connection).socket;
        while (outputSent < output.length && socket.isWritable()) {
            int count = Math.min(PIECE_BYTES, output.length - outputSent);
            socket.write(ByteBufAllocator.DEFAULT.directBuffer(count).writeBytes(output.data, outputSent, count), null);
            outputSent += count;
        }
        if (outputSent == output.length) {
            output.clear();
            outputSent = 0;
            endRequest();
        }
        scheduleFlush();
        if (!committed) {
            exchange.wake();
        }
    }

    /** The time that a big value takes to send does not count against its deadline. */
    private void endRequest() {
        if (committed && deadlineMillis == 0) {
            BulkConnection open = requireNonNull(connection);
            deadlineMillis = loop.nowMillis + link.settings.timeoutMillis();
            LongSupplier limit = exchange.lateDeadline;
            open.handshake.writeDeadline(
                    exchange.command,
                    limit == null ? deadlineMillis : Math.min(deadlineMillis, limit.getAsLong()),
                    output);
            open.socket.write(Loop.drain(output), null);
        }
    }

    private void scheduleFlush() {
        if (!flushScheduled) {
            flushScheduled = true;
            loop.afterTurn(flush);
        }
    }

    private void flush() {
        flushScheduled = false;
        if (connection != null) {
            connection.socket.flush();
        }
    }

    @Override
    public boolean isReady() {
        return connection != null && connection.socket.isWritable();
    }

    @Override
    public void write(byte[] bytes, int offset, int count) {
        StreamSocket socket = requireNonNull(connection).socket;
        flow.bytes.add(count);
        for (int done = 0; done < count; done += Frames.MAX_FRAME_BYTES) {
            int length = Math.min(Frames.MAX_FRAME_BYTES, count - done);
            ByteBuf frame = ByteBufAllocator.DEFAULT.directBuffer(Short.BYTES + length);
            socket.write(frame.writeShort(length).writeBytes(bytes, offset + done, length), null);
        }
        lastProgressMillis = loop.nowMillis;
        scheduleFlush();
    }

    @Override
    public void commit() {
        committed = true;
        lastProgressMillis = loop.nowMillis;
        Frames.writeEnd(output);
        endRequest();
        scheduleFlush();
    }

    /** Closing the connection is how the node learns that the value will not end. */
    @Override
    public void abort() {
        end(false);
    }

    void receive(StreamSocket.Arrival bytes, BulkConnection from) {
        flow.bytes.add(bytes.length());
        lastProgressMillis = loop.nowMillis;
        if (answered) {
            enqueue(bytes.retain(), from.socket);
            exchange.wake();
            return;
        }
        from.inbox.add(bytes, true);
        try {
            if (from.codec.decode(from.inbox.input, exchange.command, exchange.result)) {
                answer(from);
            }
        } finally {
            from.inbox.keep();
        }
    }

    private void answer(BulkConnection from) {
        Result result = exchange.result;
        Input in = from.inbox.input;
        answered = true;
        if (result.has(Result.HAS_VALUE) && result.value.length < result.size) {
            result.source = this;
            bytesToCome = result.size;
            ByteBuf start = ByteBufAllocator.DEFAULT.directBuffer(in.remaining());
            enqueue(start.writeBytes(in.data, in.position, in.remaining()), from.socket);
        } else {
            // A node answers early to refuse a write, and then waits for the rest of it.
            end(committed && output.length == 0 && in.remaining() == 0);
        }
        in.position = in.limit;
        link.node.record(exchange);
        exchange.complete();
    }

    private void enqueue(ByteBuf bytes, StreamSocket socket) {
        queued.add(bytes);
        queuedBytes += bytes.readableBytes();
        bytesToCome -= bytes.readableBytes();
        if (queuedBytes >= MAX_QUEUED_BYTES) {
            socket.setReading(false);
        }
    }

    @Override
    public long available() {
        return queuedBytes == 0 && ended ? -1 : queuedBytes;
    }

    @Override
    public void read(byte[] target, int offset, int count) {
        queuedBytes -= count;
        lastProgressMillis = loop.nowMillis;
        while (count > 0) {
            ByteBuf first = queued.element();
            int piece = Math.min(count, first.readableBytes());
            first.readBytes(target, offset, piece);
            offset += piece;
            count -= piece;
            if (!first.isReadable()) {
                queued.remove().release();
            }
        }
        readOnIfRoomy();
    }

    @Override
    public @Nullable ByteBuffer lend(int limit) {
        ByteBuf first = queued.peek();
        if (first == null || !first.isDirect() || !first.isReadable() || first.readableBytes() > limit) {
            return null;
        }
        lent.add(queued.remove());
        queuedBytes -= first.readableBytes();
        lastProgressMillis = loop.nowMillis;
        readOnIfRoomy();
        return first.nioBuffer();
    }

    /** A socket gives its loans back in the order in which it took them. */
    @Override
    public void giveBack() {
        lent.remove().release();
    }

    private void readOnIfRoomy() {
        if (connection != null && queuedBytes < MAX_QUEUED_BYTES / 2) {
            connection.socket.setReading(true);
        }
    }

    @Override
    public void close() {
        queued.forEach(ByteBuf::release);
        queued.clear();
        queuedBytes = 0;
        end(bytesToCome == 0);
    }

    /** Whether the node is what this has been waiting for since that time; waiting for the client has its own limit. */
    boolean hasWaitedForNodeSince(long millis) {
        boolean waits = answered ? queuedBytes == 0 && bytesToCome > 0 : committed || !isReady();
        return waits && lastProgressMillis < millis;
    }

    void timeOut(String reason) {
        BulkConnection late = connection;
        if (late != null
                && late.handshake.clock() == null
                && deadlineMillis != 0
                && !answered
                && exchange.command.writes()) {
            connection = null;
            late.rest();
            link.drain(late.socket);
        }
        fail(reason);
    }

    void fail(String reason) {
        if (ended) {
            return;
        }
        boolean expires = connection != null && connection.handshake.clock() != null && exchange.command.writes();
        end(false);
        if (answered) {
            exchange.wake();
        } else if (!committed && exchange.command.has(Options.STREAMED)) {
            link.refuse(exchange, reason); // Without its last frame the write cannot have happened.
        } else if (expires && deadlineMillis != 0) {
            link.failAfter(deadlineMillis, exchange, reason);
        } else {
            link.fail(exchange, reason);
        }
    }

    private void end(boolean inStep) {
        if (!ended) {
            ended = true;
            all.ended(this, connection, inStep);
            connection = null;
        }
    }
}
