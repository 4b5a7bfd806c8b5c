package dev.larder.net;

import dev.larder.protocol.Command;
import dev.larder.protocol.Dialect;
import dev.larder.protocol.Input;
import dev.larder.protocol.Op;
import dev.larder.protocol.Options;
import dev.larder.protocol.Output;
import dev.larder.protocol.Result;
import org.jspecify.annotations.Nullable;

/**
 * One client's commands from decoding to reply: a queue whose front is being answered, whose middle is with the
 * backend, and whose end is decoded and waits. Replies leave in order, and commands on a key take effect in order.
 */
final class Pipeline implements Exchange.Owner {
    /** Where replies go. */
    interface Outlet {
        boolean accepts();

        /** Takes the bytes and clears the output. */
        void write(Output out);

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

    /** Enough keys for their cache misses to overlap. */
    private static final int BATCH = 32;

    private static final int MAX_IN_FLIGHT = 256;
    private static final int MAX_IN_FLIGHT_BYTES = 1 << 20;
    /** Values that arrive beyond this, for a client that is behind, are let go and read again in their turn. */
    private static final int MAX_WAITING_BYTES = 4 << 20;

    private final Worker worker;
    private final Backend backend;
    private final Dialect dialect;
    private final Outlet outlet;
    private final ReplyWriter replies;
    private final Gate gate;

    private @Nullable Exchange head;
    private @Nullable Exchange tail;
    private @Nullable Exchange waiting;
    private int inFlight;
    private int readsInFlight;
    private int exclusiveInFlight;
    private long chargedBytes;
    private int expectedValueBytes = MAX_IN_FLIGHT_BYTES / 32;
    private long sentBytes;
    private long waitingBytes;
    private long answered;
    private boolean running;
    private boolean quitDecoded;
    private boolean closed;

    Pipeline(Worker worker, Dialect dialect, Outlet outlet) {
        this.worker = worker;
        this.dialect = dialect;
        this.outlet = outlet;
        backend = worker.backend;
        gate = new Gate(worker, dialect);
        replies = new ReplyWriter(dialect, outlet, worker.output);
    }

    boolean isIdle() {
        return head == null;
    }

    /** Grows whenever the client is served. */
    long progress() {
        return answered + replies.piecesWritten();
    }

    /** Memory held for this client in values that are on their way in either direction. */
    long heldBytes() {
        return sentBytes + waitingBytes;
    }

    /** Decodes a batch for the next {@link #run}, so that the backend sees many clients' keys before it needs one. */
    void readAhead(Input in) {
        if (waiting == null && !quitDecoded) {
            decodeBatch(in);
            detachWaiting();
        }
    }

    private void detachWaiting() {
        for (Exchange exchange = waiting; exchange != null; exchange = exchange.next) {
            exchange.command.detach();
        }
    }

    Stop run(Input in) {
        running = true;
        try {
            return advance(in);
        } finally {
            running = false;
            detachWaiting();
            replies.finishTurn();
        }
    }

    private Stop advance(Input in) {
        int turn = worker.front.settings().requestsPerTurn();
        while (true) {
            if (!answerInOrder()) {
                return Stop.OUTPUT_FULL;
            }
            if (replies.isBroken()) {
                return Stop.QUIT;
            }
            Exchange next = waiting == null && !quitDecoded ? decodeBatch(in) : waiting;
            if (next == null) {
                return !quitDecoded ? Stop.NEEDS_INPUT : head == null ? Stop.QUIT : Stop.BACKEND_BUSY;
            }
            if (closed) {
                return Stop.QUIT;
            }
            if (next != head && !mayOverlap(next)) {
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
            in.wanted = 0;
            if (!dialect.decode(in, exchange.command)) {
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
            quitDecoded = exchange.command.op == Op.QUIT;
            if (exchange.command.value.length > BufferBudget.ALLOWANCE_BYTES) {
                break;
            }
        }
        if (waiting != null) {
            backend.prepare(waiting);
        }
        return waiting;
    }

    /** Whether the command may start while earlier ones are unanswered. */
    private boolean mayOverlap(Exchange next) {
        Command command = next.command;
        if (inFlight >= MAX_IN_FLIGHT || chargedBytes >= MAX_IN_FLIGHT_BYTES || exclusiveInFlight > 0) {
            return false;
        }
        if (replies.isMidValue() || (heldBytes() > BufferBudget.ALLOWANCE_BYTES && worker.front.budget.isSpent())) {
            return false;
        }
        if (!command.op.hasKey()) {
            return command.op == Op.ANSWER || command.op == Op.QUIT;
        }
        if (readsInFlight > 0 && command.writes()) {
            // A read may be repeated, and must not then see this write.
            for (Exchange earlier = head; earlier != next && earlier != null; earlier = earlier.next) {
                if (earlier.hash == next.hash && isRead(earlier.command) && (!earlier.done || earlier.deferred)) {
                    return false;
                }
            }
        }
        return true;
    }

    private static boolean isRead(Command command) {
        return command.op == Op.GET && command.has(Options.WANT_VALUE);
    }

    private void dispatch(Exchange exchange) {
        Command command = exchange.command;
        boolean answeredHere = gate.answers(command, exchange.result);
        inFlight++;
        if (isRead(command)) {
            readsInFlight++;
            exchange.chargedBytes = expectedValueBytes;
        } else {
            exchange.chargedBytes = command.value.length;
            sentBytes += exchange.chargedBytes;
        }
        chargedBytes += exchange.chargedBytes;
        if (answeredHere) {
            exchange.complete();
            return;
        }
        exchange.exclusive = !command.op.hasKey();
        backend.execute(exchange);
        exclusiveInFlight += exchange.exclusive ? 1 : 0;
    }

    @Override
    public void completed(Exchange exchange) {
        Result result = exchange.result;
        if (closed) {
            result.reset();
            return;
        }
        exchange.done = true;
        gate.conceal(result);
        if (running && exchange == head) {
            return; // It is written next, while its view is still good.
        }
        if (exchange != head && mustDefer(exchange)) {
            exchange.deferred = true;
            result.reset();
        }
        result.value.detach();
        waitingBytes += result.value.length;
        exchange.copiedBytes = result.value.length;
        if (!running && exchange == head) {
            outlet.wake();
        }
    }

    private boolean mustDefer(Exchange exchange) {
        long limit = worker.front.budget.isSpent() ? BufferBudget.ALLOWANCE_BYTES : MAX_WAITING_BYTES;
        return exchange.result.value.length > 0
                && waitingBytes + exchange.result.value.length > limit
                && exchange.command.op == Op.GET
                && !exchange.result.has(Result.WON);
    }

    /** Writes the replies that are due. Returns false if the client takes no more for now. */
    private boolean answerInOrder() {
        for (Exchange first = head; first != null && first.done; first = head) {
            if (first.deferred) {
                if (!replies.hasRoom()) {
                    return false;
                }
                first.deferred = false;
                first.done = false;
                backend.execute(first);
            } else if (!replies.write(first.command, first.result)) {
                break;
            } else if (dialect.continues(first.command, first.result)) {
                first.result.reset();
                first.deferred = true;
                answered++;
            } else {
                retire(first);
                if (!replies.hasRoom()) {
                    return false;
                }
            }
        }
        return replies.hasRoom();
    }

    private void retire(Exchange first) {
        head = first.next;
        tail = head == null ? null : tail;
        inFlight--;
        exclusiveInFlight -= first.exclusive ? 1 : 0;
        chargedBytes -= first.chargedBytes;
        waitingBytes -= first.copiedBytes;
        if (isRead(first.command)) {
            readsInFlight--;
            expectedValueBytes = Math.max(first.result.value.length, expectedValueBytes - expectedValueBytes / 4);
        } else {
            sentBytes -= first.chargedBytes;
        }
        answered++;
        worker.recycle(first);
    }

    /** Lets go of everything. Commands that are with the backend still take effect. */
    void close() {
        closed = true;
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
