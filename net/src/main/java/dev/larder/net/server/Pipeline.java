package dev.larder.net.server;

import static java.util.Objects.requireNonNull;

import dev.larder.protocol.Command;
import dev.larder.protocol.Dialect;
import dev.larder.protocol.Input;
import dev.larder.protocol.Op;
import dev.larder.protocol.Options;
import dev.larder.protocol.Output;
import dev.larder.protocol.Result;
import dev.larder.protocol.Slice;
import dev.larder.protocol.Status;
import dev.larder.protocol.ValueSource;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import java.util.Arrays;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * One client's commands from decoding to reply: a queue whose front is being answered, whose middle is with the
 * backend, and whose end is decoded and waits. Replies leave in order, and commands on a key take effect in order.
 */
final class Pipeline implements Exchange.Owner {
    /** Where replies go. Its string is the client's host. */
    interface Outlet {
        boolean accepts();

        /** Takes the bytes and clears the output. */
        void write(Output out);

        /** Like {@link #write}, with a long value that belongs at {@code offset} of the output. */
        default void write(Output out, int offset, Slice value) {
            byte[] rest = Arrays.copyOfRange(out.data, offset, out.length);
            out.length = offset;
            write(out.put(value).put(rest));
        }

        /** Takes a direct buffer over. */
        default void write(ByteBuf bytes) {
            write(new Output(bytes.readableBytes()).put(ByteBufUtil.getBytes(bytes)));
            bytes.release();
        }

        /** Takes the output and then a loan from the source, and returns its length; 0 if it took neither. */
        default int borrow(Output out, ValueSource source, int limit) {
            return 0;
        }

        /** Half a reply may have been written, so no further one may follow. */
        void abort(Throwable cause);

        /** A result has come; {@link #run} is to be called soon. */
        void wake();
    }

    /** Why {@link #run} stopped. */
    enum Stop {
        NEEDS_INPUT,
        OUTPUT_FULL,
        BACKEND_BUSY,
        TURN_USED,
        QUIT
    }

    static final int PROGRESS_BYTES = 1 << 10;

    /** Enough keys for their cache misses to overlap. */
    private static final int BATCH = 32;

    final IntakeRoom room;

    private final Worker worker;
    private final Backend backend;
    private final Dialect dialect;
    private final Outlet outlet;
    private final ReplyWriter replies;
    private final Gate gate;
    private final Window window;
    private final long slowMillis;

    private @Nullable Exchange head;
    private @Nullable Exchange tail;
    private @Nullable Exchange waiting;
    private @Nullable Intake intake;
    private long steps;
    /** Replies are held until {@link #steps} has reached this. It is 0 while none are held. */
    private long batchEndSteps;

    private int gatherings;
    private long waitingValueBytes;
    private boolean running;
    /** Its reply went out as soon as it had come, and its value may be gone by now. */
    private boolean headIsWritten;

    private boolean quitDecoded;
    private boolean closed;

    Pipeline(Worker worker, Dialect dialect, Outlet outlet) {
        this.worker = worker;
        this.dialect = dialect;
        this.outlet = outlet;
        backend = worker.backend;
        gate = new Gate(worker, dialect);
        slowMillis = worker.front.settings().diagnostics().slowMillis();
        room = new IntakeRoom(worker.front.arrivingBytes, backend);
        window = new Window(worker.front.budget, worker.loop.arrays);
        replies = new ReplyWriter(dialect, outlet, worker.output);
    }

    /** Whether nothing is left to do until more input comes. */
    boolean dependsOnInput() {
        return head == null || intake != null;
    }

    /** Whether a big value is on its way in or out, and so holds memory that a stalled client would keep. */
    boolean isStreaming() {
        return intake != null || replies.isMidValue();
    }

    /** Grows with each reply, and with each {@link #PROGRESS_BYTES} of a stream; a trickle is no progress. */
    long progress() {
        return steps + replies.progress() + (intake == null ? 0 : intake.progress());
    }

    /** The write whose value is arriving, if there is one. */
    @Nullable
    Intake intake() {
        return intake;
    }

    long heldBytes() {
        return window.heldBytes()
                + dialect.heldBytes()
                + waitingValueBytes
                + (intake == null ? 0 : intake.bufferedBytes());
    }

    /** Decodes a batch for the next {@link #run}, so that the backend sees many clients' keys before it needs one. */
    void readAhead(Input in) {
        if (waiting == null && intake == null && !quitDecoded) {
            decodeBatch(in);
            detachWaiting();
        }
    }

    private void detachWaiting() {
        waitingValueBytes = 0;
        for (Exchange exchange = waiting; exchange != null; exchange = exchange.next) {
            exchange.command.detach();
            waitingValueBytes += exchange.command.value.length;
        }
    }

    Stop run(Input in) {
        running = true;
        replies.beginTurn();
        try {
            return advance(in);
        } finally {
            running = false;
            detachWaiting();
            if (!awaitsRestOfBatch() || !replies.keepForNextTurn()) {
                batchEndSteps = 0;
                replies.finishTurn();
            }
        }
    }

    /**
     * Whether to hold the replies so far until those of the same batch are ready. One packet for the whole batch costs both
     * ends far less than one for each part. Commands that come meanwhile are not waited for.
     */
    private boolean awaitsRestOfBatch() {
        if (head == null || head.done || head == waiting || intake != null) {
            return false;
        }
        if (batchEndSteps == 0 && worker.output.length > 0 && mayHoldReplies(head)) {
            batchEndSteps = steps + window.size();
        }
        return steps < batchEndSteps;
    }

    /** A node holds a router's replies while writes are on their way to its backups. A router holds a client's only briefly. */
    private boolean mayHoldReplies(Exchange unanswered) {
        if (backend.holdsItems()) {
            return unanswered.command.connection != 0;
        }
        boolean began = worker.gathering.begin(this);
        gatherings += began ? 1 : 0;
        return began;
    }

    /** Called once for each gathering that has begun. Only the latest can still be under way. */
    void gatheringTimeIsUp() {
        if (--gatherings == 0 && batchEndSteps != 0 && !closed) {
            batchEndSteps = -1;
            outlet.wake();
        }
    }

    private Stop advance(Input in) {
        int turn = worker.front.settings().requestsPerTurn();
        while (true) {
            Stop stop = answerInOrder();
            if (stop != null) {
                return stop;
            }
            if (intake != null) {
                stop = intake.feed(in);
                if (stop != null) {
                    // A write that has failed is answered before the rest of it has come.
                    return Objects.requireNonNullElse(answerInOrder(), stop);
                }
                steps += intake.progress() + 1;
                intake = null;
                room.giveBack();
                continue;
            }
            Exchange next = waiting == null && !quitDecoded ? decodeBatch(in) : waiting;
            if (next == null) {
                return !quitDecoded ? Stop.NEEDS_INPUT : head == null ? Stop.QUIT : Stop.BACKEND_BUSY;
            }
            if (next != head && !window.admits(requireNonNull(head), next)) {
                return Stop.BACKEND_BUSY;
            }
            if (next.command.last && turn-- == 0) {
                return Stop.TURN_USED;
            }
            waiting = next.next;
            dispatch(next);
        }
    }

    private @Nullable Exchange decodeBatch(Input in) {
        for (int count = 0; count < BATCH && !quitDecoded; count++) {
            Exchange exchange = worker.takeExchange(this);
            Command command = exchange.command;
            in.wanted = 0;
            if (!dialect.decode(in, command)) {
                worker.recycle(exchange);
                break;
            }
            if (tail == null) {
                head = exchange;
            } else {
                tail.next = exchange;
            }
            tail = exchange;
            waiting = waiting == null ? exchange : waiting;
            quitDecoded = command.op == Op.QUIT;
            if (command.value.length > BufferBudget.ALLOWANCE_BYTES || command.valueFollows()) {
                break;
            }
        }
        if (waiting != null) {
            backend.prepare(waiting);
        }
        return waiting;
    }

    private void dispatch(Exchange exchange) {
        Command command = exchange.command;
        boolean answeredHere = gate.answers(command, exchange.result);
        exchange.startMillis = worker.loop.nowMillis;
        window.enter(exchange);
        exchange.exclusive = !answeredHere && (!command.op.hasKey() || command.isBulky() || command.spansKeys());
        intake = command.valueFollows() ? new Intake(exchange) : null;
        if (answeredHere) {
            exchange.complete();
        } else if (intake != null) {
            intake.open(backend);
        } else {
            backend.execute(exchange);
            if (!exchange.done && Window.returnsValue(command)) {
                command.detach(); // It may have to be sent again.
            }
        }
    }

    @Override
    public void completed(Exchange exchange) {
        Result result = exchange.result;
        if (closed) {
            result.reset();
            return;
        }
        exchange.done = true;
        gate.conceal(exchange.command, result);
        // A value that comes in pieces takes as long as its client likes.
        if (worker.loop.nowMillis - exchange.startMillis >= slowMillis
                && intake == null
                && result.status != Status.BULKY) {
            worker.front.slowLog.note(exchange, dialect, worker);
        }
        if (intake != null) {
            intake.completed(exchange);
        }
        // A client that shares this connection among its callers is told, and fetches the value on another.
        boolean bulky = result.status == Status.BULKY && !exchange.command.has(Options.SHARED_LINK);
        if (bulky || (exchange != head && window.isTooMuchToKeep(exchange))) {
            exchange.expectsBulk = bulky;
            exchange.deferred = true;
            result.reset();
        }
        ValueGap gap = result.value.length == 0 ? null : exchange.gap;
        if (!running && exchange == head && tryWriteAtOnce(exchange, gap)) {
            headIsWritten = true;
        } else {
            if (gap != null) {
                gap.copyInto(result.value.array);
            }
            // The head of a running pipeline is written next, while its view is still good.
            if (!running || exchange != head) {
                window.keep(exchange);
            }
        }
        progressed(exchange);
    }

    /** This runs within a node's reply. A failure must end this client alone, and leave nothing in the shared output. */
    private boolean tryWriteAtOnce(Exchange first, @Nullable ValueGap gap) {
        try {
            return replies.tryWriteAtOnce(first.command, first.result, gap);
        } catch (RuntimeException | Error e) {
            worker.output.clear();
            outlet.abort(e);
            return true;
        }
    }

    @Override
    public void progressed(Exchange exchange) {
        if (!running && exchange == head) {
            outlet.wake();
        }
    }

    @Override
    public boolean takesGap() {
        return true;
    }

    @Override
    public Object sender() {
        return outlet;
    }

    /** Writes the replies that are due. Returns why nothing else can be done for now, or null. */
    private @Nullable Stop answerInOrder() {
        for (Exchange first = head; first != null && first.done; first = head) {
            if (!first.deferred) {
                Stop unfinished = headIsWritten ? null : replies.write(first.command, first.result);
                headIsWritten = false;
                if (unfinished != null) {
                    return unfinished;
                }
                steps++;
                if (dialect.continues(first.command, first.result)) {
                    first.result.reset();
                    first.deferred = true;
                    return Stop.TURN_USED;
                }
                retire(first);
            } else if (replies.hasRoom()) {
                first.deferred = false;
                first.done = false;
                first.startMillis = worker.loop.nowMillis;
                backend.execute(first);
                continue;
            }
            if (!replies.hasRoom()) {
                return Stop.OUTPUT_FULL;
            }
        }
        return replies.hasRoom() ? null : Stop.OUTPUT_FULL;
    }

    private void retire(Exchange first) {
        if (worker.front.prefixCounts.isOn) {
            worker.front.prefixCounts.count(first.command, first.result);
        }
        head = first.next;
        tail = head == null ? null : tail;
        window.leave(first);
        worker.recycle(first);
    }

    /** Writes an error in the place of the next reply. Only while {@link #dependsOnInput}, and before closing. */
    void refuseRest(String message) {
        var result = new Result();
        result.fail(Status.SERVER_ERROR, message);
        replies.write(new Command(), result);
        replies.finishTurn();
    }

    /** Lets go of everything. Commands that are with the backend still take effect, but an unfinished stream does not. */
    void close() {
        closed = true;
        room.giveBack();
        if (intake != null) {
            intake.abort();
        }
        for (Exchange exchange = head; exchange != null; exchange = exchange.next) {
            if (exchange.done) {
                exchange.result.reset();
            }
        }
        head = null;
        tail = null;
        waiting = null;
    }
}
