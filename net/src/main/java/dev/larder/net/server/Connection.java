package dev.larder.net.server;

import static java.util.Objects.requireNonNull;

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
    /** Not null while the client is behind with reading. All input then passes through it. */
    private @Nullable Backlog backlog;

    private Pipeline.Stop stop = Pipeline.Stop.NEEDS_INPUT;
    private long chargedBytes;
    private long reviewedUnsentBytes;

    /** Unsent pieces that pin a value in the store, and so must not wait for ever. */
    private int loans;

    private long lastProgress;
    private long lastProgressMillis;
    private long lastReadMillis;
    private long lastReadNanos;
    /** Not null while the kernel may write to that value's memory, which must then not be freed. */
    private @Nullable Intake filling;

    private boolean wakeScheduled;
    private boolean unflushed;
    private boolean reading = true;
    private boolean watched;
    private boolean overdrawn;
    private boolean inputEnded;
    /** The backlog has overflowed. What is in the inbox is still answered, and the rest is thrown away. */
    private boolean cutOff;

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
        if (closing || cutOff) {
            return;
        }
        lastReadMillis = worker.loop.nowMillis;
        if (worker.coalescing != null) {
            long nowNanos = worker.loop.clock.nanos();
            worker.coalescing.arrived(nowNanos, lastReadNanos);
            lastReadNanos = nowNanos;
        }
        if (backlog != null) {
            backlog.add(bytes);
        } else {
            inbox.add(bytes, budget.isRoomy());
        }
        if (backlog == null && pipeline != null && inbox.input.remaining() <= LONE_REQUEST_BYTES) {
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
    public void filled(int count) {
        requireNonNull(filling).filled(count);
        filling = null;
        worker.counters.add(Counter.BYTES_READ, count);
        if (count > 0 && !closing) {
            worker.loop.readClock();
            lastReadMillis = worker.loop.nowMillis;
            serve();
            worker.loop.served(count);
        }
    }

    @Override
    public void becameWritable() {
        if (backlog != null) {
            backlog.caughtUp();
        }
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
        backlog = null;
        budget.add(-chargedBytes);
        chargedBytes = 0;
        budget.endOverdraft(this);
        worker.remove(this);
    }

    @Override
    public boolean accepts() {
        return (socket.isWritable() || (backlog != null && backlog.mayRunAhead(socket.unsentBytes())))
                && !(budget.isSpent() && socket.unsentBytes() > BufferBudget.ALLOWANCE_BYTES);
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
    public void write(ByteBuf bytes) {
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
            abort(e);
        }
    }

    @Override
    public void abort(Throwable cause) {
        failed(cause);
        socket.close();
    }

    private void serve() {
        if (pipeline == null) {
            Dialect dialect = protocols.detect(inbox.input, worker.front);
            if (dialect != null) {
                pipeline = new Pipeline(worker, dialect, this);
                inbox.input.takesInPieces = pipeline.room::tryTake;
            }
        }
        if (backlog != null && isDue(backlog)) {
            backlog.passTo(inbox);
        }
        Pipeline commands = pipeline;
        try {
            stop = commands == null ? Pipeline.Stop.NEEDS_INPUT : commands.run(inbox.input);
        } finally {
            inbox.keep();
        }
        if (stop == Pipeline.Stop.TURN_USED || (backlog != null && isDue(backlog))) {
            worker.counters.count(Counter.CONN_YIELDS);
            if (!wakeScheduled) {
                wakeScheduled = true;
                worker.loop.afterPoll(resume);
            }
        }
        flush();
        boolean finished = stop == Pipeline.Stop.NEEDS_INPUT
                && (commands == null || commands.dependsOnInput())
                && (backlog == null || backlog.isEmpty());
        boolean idle = stopping && inbox.input.remaining() == 0 && (commands == null || !commands.isStreaming());
        if (cutOff && finished && commands != null) {
            commands.refuseRest("pipeline too long: the server buffers " + (budget.backlogLimitBytes() >> 20)
                    + " MiB for all clients that do not read; read replies sooner");
            closeAfterReplies();
        } else if (stop == Pipeline.Stop.QUIT || ((inputEnded || idle) && finished)) {
            closeAfterReplies();
        } else if (commands != null && !closing) {
            noteProgress(commands.progress());
            settleAccount(commands);
            receiveInPlace(commands.intake());
        }
    }

    /** Has the rest of a long value go from the kernel straight to where it will be stored. */
    private void receiveInPlace(@Nullable Intake intake) {
        if (intake != null
                && filling == null
                && intake.awaitsMuch()
                && stop == Pipeline.Stop.NEEDS_INPUT
                && backlog == null
                && socket.receiveInto(intake::space)) {
            filling = intake;
        }
    }

    private boolean isDue(Backlog waiting) {
        return stop == Pipeline.Stop.NEEDS_INPUT && !waiting.isEmpty() && mayFillInbox();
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
        long held = inbox.capacity() + commands.heldBytes() + socket.unsentBytes() + settleBacklog();
        long owed = Math.max(0, held - BufferBudget.ALLOWANCE_BYTES);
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

    /** Begins or ends the backlog, and returns the memory that it holds. */
    private long settleBacklog() {
        boolean full = stop == Pipeline.Stop.OUTPUT_FULL;
        if (backlog == null && full && !cutOff && inbox.input.remaining() >= BufferBudget.ALLOWANCE_BYTES) {
            backlog = new Backlog(worker.loop, budget);
        } else if (backlog != null && !full && backlog.isEmpty() && socket.isWritable()) {
            backlog = null;
        }
        return backlog == null ? 0 : backlog.heldBytes();
    }

    private boolean mayRead() {
        if (backlog != null && stop == Pipeline.Stop.OUTPUT_FULL) {
            return backlog.mayGrow();
        }
        return cutOff || ((backlog == null || backlog.isEmpty()) && mayFillInbox());
    }

    private boolean mayFillInbox() {
        int unread = inbox.input.remaining();
        if (stop != Pipeline.Stop.NEEDS_INPUT) {
            return unread < BufferBudget.ALLOWANCE_BYTES;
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
        noteRepliesTaken();
        long stalledMillis = worker.loop.nowMillis - lastProgressMillis;
        long timeoutMillis = worker.front.settings().streamTimeoutMillis();
        if (pipeline != null
                && (closing || cutOff || pipeline.isStreaming() || loans > 0)
                && stalledMillis > timeoutMillis) {
            LOG.info("closing {}: its stream has stood still for {} ms", socket.remoteAddress(), stalledMillis);
            worker.counters.count(Counter.STREAM_TIMEOUTS);
            socket.close();
        } else if (backlog != null
                && stop == Pipeline.Stop.OUTPUT_FULL
                && backlog.hasOverflowed(chargedBytes, STALL_MILLIS, timeoutMillis)) {
            cutOff();
        } else if (chargedBytes > 0 && budget.isSpent() && stalledMillis > STALL_MILLIS) {
            LOG.warn("closing {}: it holds {} buffer bytes that others need", socket.remoteAddress(), chargedBytes);
            worker.counters.add(Counter.SHED_CONNECTIONS, cutOff ? 0 : 1);
            socket.close();
        } else {
            wake();
        }
    }

    /** Replies that were written far ahead leave for a long time with no other sign of progress. */
    private void noteRepliesTaken() {
        long unsentBytes = socket.unsentBytes();
        if (unsentBytes + Pipeline.PROGRESS_BYTES <= reviewedUnsentBytes) {
            lastProgressMillis = worker.loop.nowMillis;
            if (backlog != null) {
                backlog.tookReplies();
            }
        }
        reviewedUnsentBytes = unsentBytes;
    }

    /** Input is read on and thrown away, so that the client can finish its write and come to the error. */
    private void cutOff() {
        LOG.warn("cutting off {}: it holds {} buffer bytes and reads no replies", socket.remoteAddress(), chargedBytes);
        worker.counters.count(Counter.SHED_CONNECTIONS);
        cutOff = true;
        backlog = null;
        lastProgressMillis = worker.loop.nowMillis;
        if (pipeline != null) {
            settleAccount(pipeline); // At once, so that the next connection to be reviewed finds the room.
        }
    }

    /** Closing with input unread would reset the connection and could take the last replies with it. */
    private void closeAfterReplies() {
        closing = true;
        if (filling != null) {
            socket.close();
            return;
        }
        if (pipeline != null) {
            pipeline.close();
        }
        inbox.clear();
        backlog = null;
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
