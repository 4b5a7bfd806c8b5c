package dev.larder.net.server;

import dev.larder.net.runtime.Inbox;
import dev.larder.net.runtime.Loop;
import dev.larder.net.socket.StreamSocket;
import dev.larder.net.stats.Counter;
import dev.larder.protocol.Dialect;
import dev.larder.protocol.Output;
import dev.larder.protocol.Slice;
import dev.larder.protocol.ValueSource;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import io.netty.buffer.Unpooled;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import javax.net.ssl.SSLException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One client's socket: when to read, when to flush, when to close, and what it owes the buffer budget. */
final class Connection implements StreamSocket.Listener, Pipeline.Outlet {
    private static final Logger LOG = LoggerFactory.getLogger(Connection.class);

    /** How far to read ahead for a client that writes a long pipeline before it reads any reply. */
    private static final int READ_AHEAD_BYTES = 8 << 20;
    /** While the budget is spent, a connection that holds buffers this long without progress is closed. */
    private static final int STALL_MILLIS = 3000;

    private static final int LINGER_MILLIS = 1000;
    /** Input this short is too few commands to hide a cache miss, so it is served together with other clients'. */
    private static final int LONE_REQUEST_BYTES = 256;

    final StreamSocket socket;

    private final Worker worker;
    private final BufferBudget budget;
    private final Protocols protocols;
    private final Inbox inbox;
    private final Runnable resume = this::resume;

    private @Nullable Pipeline pipeline;
    private Pipeline.Stop stop = Pipeline.Stop.NEEDS_INPUT;
    private long chargedBytes;

    /** Unsent pieces that pin a value in the store, and so must not wait for ever. */
    private int loans;

    private long lastProgress;
    private long lastProgressMillis;
    private long lastReadMillis;
    private long lastReadNanos;
    private boolean wakeScheduled;
    private boolean unflushed;
    private boolean reading = true;
    private boolean watched;
    private boolean overdrawn;
    private boolean inputEnded;
    private boolean stopping;
    private boolean closing;

    Connection(Worker worker, StreamSocket socket, Protocols protocols) {
        this.worker = worker;
        this.socket = socket;
        this.protocols = protocols;
        budget = worker.front.budget;
        inbox = new Inbox(worker.loop);
        lastProgressMillis = worker.loop.clock.nowMillis();
    }

    @Override
    public String toString() {
        return socket.remoteAddress() instanceof InetSocketAddress from ? from.getHostString() : "local";
    }

    long lastProgressMillis() {
        return lastProgressMillis;
    }

    @Override
    public void received(StreamSocket.Arrival bytes) {
        int length = bytes.length();
        worker.counters.add(Counter.BYTES_READ, length);
        if (closing) {
            return;
        }
        lastReadMillis = worker.loop.nowMillis;
        if (worker.coalescing != null) {
            long nowNanos = worker.loop.clock.nanos();
            worker.coalescing.arrived(nowNanos, lastReadNanos);
            lastReadNanos = nowNanos;
        }
        inbox.add(bytes, budget.isRoomy());
        if (pipeline != null && inbox.input.remaining() <= LONE_REQUEST_BYTES) {
            pipeline.readAhead(inbox.input);
            inbox.keep();
            wake();
        } else {
            worker.loop.readClock();
            serve();
            worker.loop.served(length);
        }
    }

    @Override
    public void becameWritable() {
        wake();
    }

    @Override
    public void inputEnded() {
        inputEnded = true;
        wake();
    }

    @Override
    public void failed(Throwable cause) {
        if (cause instanceof IOException || cause.getCause() instanceof SSLException) {
            LOG.debug("connection from {} failed: {}", socket.remoteAddress(), cause.getMessage());
        } else {
            LOG.error("closing the connection from {}", socket.remoteAddress(), cause);
        }
        closing = true;
    }

    @Override
    public void closed() {
        closing = true;
        if (pipeline != null) {
            pipeline.close();
            pipeline = null;
        }
        inbox.clear();
        budget.add(-chargedBytes);
        chargedBytes = 0;
        budget.endOverdraft(this);
        worker.remove(this);
    }

    @Override
    public boolean accepts() {
        return socket.isWritable() && !(budget.isSpent() && socket.unsentBytes() > BufferBudget.ALLOWANCE_BYTES);
    }

    @Override
    public void write(Output out) {
        socket.write(out.data, out.length);
        wrote(out.length);
        out.clear();
    }

    @Override
    public void write(Output out, int offset, Slice value) {
        ByteBuf bytes = ByteBufAllocator.DEFAULT
                .directBuffer(out.length + value.length)
                .writeBytes(out.data, 0, offset)
                .writeBytes(value.array, value.offset, value.length)
                .writeBytes(out.data, offset, out.length - offset);
        out.clear();
        send(bytes, null);
    }

    @Override
    public int borrow(Output out, ValueSource source, int limit) {
        ByteBuffer lent = source.lend(limit);
        if (lent == null) {
            return 0;
        }
        if (out.length > 0) {
            send(Loop.drain(out), null); // As a buffer, it leaves in one packet with the value.
        }
        int length = lent.remaining();
        loans++;
        send(Unpooled.wrappedBuffer(lent), () -> {
            loans--;
            lastProgressMillis = worker.loop.nowMillis;
            source.giveBack();
        });
        return length;
    }

    private void send(ByteBuf bytes, @Nullable Runnable done) {
        int length = bytes.readableBytes();
        socket.write(bytes, done);
        wrote(length);
    }

    private void wrote(int length) {
        worker.counters.add(Counter.BYTES_WRITTEN, length);
        unflushed = true;
        if (!socket.isWritable()) {
            flush();
        }
    }

    @Override
    public void wake() {
        if (!wakeScheduled) {
            wakeScheduled = true;
            worker.loop.afterTurn(resume);
        }
    }

    private void resume() {
        wakeScheduled = false;
        try {
            if (!closing) {
                serve();
            } else if (inputEnded && socket.unsentBytes() == 0) {
                socket.close();
            }
        } catch (RuntimeException e) {
            failed(e);
            socket.close();
        }
    }

    private void serve() {
        if (pipeline == null) {
            Dialect dialect = protocols.detect(inbox.input, worker.front.settings());
            if (dialect != null) {
                pipeline = new Pipeline(worker, dialect, this);
                inbox.input.takesInPieces = pipeline.room::tryTake;
            }
        }
        Pipeline commands = pipeline;
        try {
            stop = commands == null ? Pipeline.Stop.NEEDS_INPUT : commands.run(inbox.input);
        } finally {
            inbox.keep();
        }
        if (stop == Pipeline.Stop.TURN_USED) {
            worker.counters.count(Counter.CONN_YIELDS);
            if (!wakeScheduled) {
                wakeScheduled = true;
                worker.loop.afterPoll(resume);
            }
        }
        flush();
        boolean finished = stop == Pipeline.Stop.NEEDS_INPUT && (commands == null || commands.dependsOnInput());
        boolean idle = stopping && inbox.input.remaining() == 0 && (commands == null || !commands.isStreaming());
        if (stop == Pipeline.Stop.QUIT || ((inputEnded || idle) && finished)) {
            closeAfterReplies();
        } else if (commands != null && !closing) {
            noteProgress(commands.progress());
            settleAccount(commands);
        }
    }

    private void flush() {
        if (unflushed) {
            unflushed = false;
            socket.flush();
        }
    }

    private void noteProgress(long progress) {
        if (progress != lastProgress) {
            lastProgress = progress;
            lastProgressMillis = worker.loop.nowMillis;
            if (overdrawn) {
                overdrawn = false;
                budget.endOverdraft(this);
            }
        }
    }

    private void settleAccount(Pipeline commands) {
        long owed = Math.max(
                0, inbox.capacity() + commands.heldBytes() + socket.unsentBytes() - BufferBudget.ALLOWANCE_BYTES);
        if (owed != chargedBytes) {

            budget.add(owed - chargedBytes);
            chargedBytes = owed;
        }
        boolean watch = owed > 0 || stop == Pipeline.Stop.OUTPUT_FULL || commands.isStreaming() || loans > 0;
        if (watch != watched) {
            watched = watch;
            lastProgressMillis = worker.loop.nowMillis;
            if (watch) {
                worker.watched.add(this);
            } else {
                worker.watched.remove(this);
            }
        }
        setReading(mayRead());
    }

    private boolean mayRead() {
        int unread = inbox.input.remaining();
        if (stop != Pipeline.Stop.NEEDS_INPUT) {
            boolean readAhead = stop == Pipeline.Stop.OUTPUT_FULL && budget.isRoomy();
            return unread < (readAhead ? READ_AHEAD_BYTES : BufferBudget.ALLOWANCE_BYTES);
        }
        if (unread <= BufferBudget.ALLOWANCE_BYTES || !budget.isSpent()) {
            return true;
        }
        overdrawn = budget.tryOverdraw(this);
        return overdrawn;
    }

    private void setReading(boolean wanted) {
        if (wanted != reading) {
            reading = wanted;
            socket.setReading(wanted);
        }
    }

    /** Has the connection end as soon as it owes no reply. Returns whether it has. */
    boolean finish() {
        stopping = true;
        wake();
        return closing && socket.unsentBytes() == 0;
    }

    void closeIfIdleSince(long millis) {
        if (lastProgressMillis < millis && lastReadMillis < millis && (pipeline == null || pipeline.dependsOnInput())) {
            worker.counters.count(Counter.IDLE_KICKS);
            socket.close();
        }
    }

    /** Called each tick while watched: no event tells a connection that the budget has changed. */
    void reviewBuffers() {
        long stalledMillis = worker.loop.nowMillis - lastProgressMillis;
        if (pipeline != null
                && (closing || pipeline.isStreaming() || loans > 0)
                && stalledMillis > worker.front.settings().streamTimeoutMillis()) {
            LOG.info("closing {}: its stream has stood still for {} ms", socket.remoteAddress(), stalledMillis);
            worker.counters.count(Counter.STREAM_TIMEOUTS);
            socket.close();
        } else if (chargedBytes > 0 && budget.isSpent() && stalledMillis > STALL_MILLIS) {
            LOG.warn("closing {}: it holds {} buffer bytes that others need", socket.remoteAddress(), chargedBytes);
            worker.counters.count(Counter.SHED_CONNECTIONS);
            socket.close();
        } else {
            wake();
        }
    }

    /** Closing with input unread would reset the connection and could take the last replies with it. */
    private void closeAfterReplies() {
        closing = true;
        if (pipeline != null) {
            pipeline.close();
        }
        inbox.clear();
        if (pipeline != null) {
            settleAccount(pipeline);
        }
        setReading(true);
        socket.write(Unpooled.EMPTY_BUFFER, () -> {
            if (inputEnded) {
                socket.close();
            } else {
                socket.endOutput();
                worker.loop.schedule(LINGER_MILLIS, socket::close);
            }
        });
        socket.flush();
    }
}
