package dev.larder.routing.racks;

import dev.larder.net.Exchange;
import dev.larder.protocol.Command;
import dev.larder.protocol.Expiry;
import dev.larder.protocol.Op;
import dev.larder.protocol.Options;
import dev.larder.protocol.Result;
import dev.larder.protocol.Status;
import dev.larder.protocol.ValueSink;
import dev.larder.protocol.text.StockCodec;
import dev.larder.routing.PendingSink;
import dev.larder.routing.Route;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/**
 * One command on its way through a scheme, and the steps that schemes are made of. Every future completes on the event
 * loop. A step that cannot be taken fails its future with {@link Unavailable}.
 */
final class Request {
    static final class Unavailable extends RuntimeException {
        private static final long serialVersionUID = 1;

        Unavailable(String reason) {
            super(reason, null, false, false);
        }
    }

    record Both<A, B>(A first, B second) {}

    static final int INSPECT = Options.INSPECT | Options.NO_BUMP | Options.WANT_DETAILS;
    static final int PEEK = Options.WANT_DETAILS | Options.LEASES | Options.NO_BUMP;
    private static final int RETRY_MILLIS = 50;

    final RacksBackend backend;
    final Exchange exchange;

    /** A copy, because an exchange whose stream is given up is reused while steps are still under way. */
    final Command command = new Command();

    final long position;
    final List<Rack> order;

    private final @Nullable PendingSink sink;
    private final boolean expectsBulk;
    private final long timeoutMillis;

    /** Leaves time to see a node that has just frozen declared gone. */
    private long deadlineMillis;

    private List<Rack> passedBy = List.of();
    private int retries;

    Request(RacksBackend backend, Exchange exchange) {
        this.backend = backend;
        this.exchange = exchange;
        command.copyFrom(exchange.command);
        command.detach();
        position = exchange.hash;
        order = backend.orderOf(position);
        sink = exchange.sink instanceof PendingSink pending ? pending : null;
        expectsBulk = exchange.expectsBulk;
        timeoutMillis = backend.shared.links.timeoutMillis();
        restartClock();
    }

    long now() {
        return backend.loop.nowMillis;
    }

    boolean isLate() {
        return isLateIn(0);
    }

    boolean isLateIn(long millis) {
        return now() + millis > deadlineMillis || backend.isClosed();
    }

    /** How long to wait for another writer to finish claiming a key. */
    long patienceMillis() {
        return timeoutMillis / 4;
    }

    /** The TTL of a claim or a lock, which is what a writer that dies can hold others up for. */
    long leaseMillis() {
        return Expiry.toSeconds(timeoutMillis) * 1000 + 2000;
    }

    Rack.Standing standing(Rack rack) {
        return passedBy.contains(rack) ? Rack.Standing.GONE : backend.standing(rack, position);
    }

    /** From now on these racks count as gone for this request, even if they return. */
    void passBy(List<Rack> racks) {
        passedBy = racks;
    }

    boolean isGone(Rack rack) {
        return standing(rack) == Rack.Standing.GONE;
    }

    /** The first rack of the key's order that is not gone; the first of all if all are. */
    Rack home() {
        return order.stream().filter(rack -> !isGone(rack)).findFirst().orElse(order.get(0));
    }

    /** The rack that a note points to, or null. */
    @Nullable
    Rack rackOf(Note note) {
        return note.points() && note.rack() < order.size() ? backend.racks.get(note.rack()) : null;
    }

    CompletableFuture<Result> deleteItem(Rack rack) {
        return ask(rack, onItem(Op.DELETE, 0));
    }

    /** A command of the scheme's own on the user's key. */
    Command onItem(Op op, int options) {
        return step(op, options, command.key, command.keyLength);
    }

    static Command step(Op op, int options, byte[] key, int keyLength) {
        var step = new Command();
        step.op = op;
        step.options = options;
        step.key(key, 0, keyLength);
        return step;
    }

    /**
     * Takes a step that may be repeated, and repeats it while its node is silent, if the request writes. A node that is
     * gone answers {@link Status#NOT_FOUND}.
     */
    CompletableFuture<Result> ask(Rack rack, Command step) {
        Rack.Standing standing = standing(rack);
        if (standing == Rack.Standing.GONE || (standing == Rack.Standing.SETTLING && !command.writes())) {
            return CompletableFuture.completedFuture(result(Status.NOT_FOUND));
        }
        if (standing == Rack.Standing.SETTLING) {
            return retry(rack, step, "rack " + rack.name() + " has only just come back");
        }
        return send(rack, step, false, UnaryOperator.identity())
                .thenCompose(result -> result.status != Status.UNAVAILABLE
                        ? CompletableFuture.completedFuture(result)
                        : retry(rack, step, result.message));
    }

    /** How often a step has had to wait for a rack. */
    int retries() {
        return retries;
    }

    private CompletableFuture<Result> retry(Rack rack, Command step, String reason) {
        retries++;
        return isLate() || !command.writes() || backend.shared.watch.isCutOff()
                ? unavailable(reason)
                : pause(RETRY_MILLIS).thenCompose(paused -> ask(rack, step));
    }

    /** Like {@link #ask}, for a command of the user's that may be repeated. */
    CompletableFuture<Result> repeat(Rack rack, Command user) {
        return ask(rack, toRack(rack, user)).thenApply(result -> fromRack(rack, result));
    }

    private static Command toRack(Rack rack, Command user) {
        var local = new Command();
        local.copyFrom(user);
        local.cas -= local.cas == 0 ? 0 : rack.casOffset();
        local.newCas -= local.has(Options.SET_CAS) ? rack.casOffset() : 0;
        return local;
    }

    private static Result fromRack(Rack rack, Result result) {
        result.cas += result.cas == 0 ? 0 : rack.casOffset();
        return result;
    }

    /** The time that a big value takes to travel does not count against the deadline. */
    void restartClock() {
        deadlineMillis = now() + timeoutMillis + RackWatch.GONE_MILLIS + RackWatch.SETTLE_MILLIS;
    }

    /** Runs the user's command, once, whatever comes of it. {@code gate} stands between a stream and its node. */
    CompletableFuture<Result> run(Rack rack, Command user, UnaryOperator<ValueSink> gate) {
        if (standing(rack) == Rack.Standing.SETTLING) {
            return !command.writes() || isLate()
                    ? CompletableFuture.completedFuture(failure("rack " + rack.name() + " has only just come back"))
                    : pause(RETRY_MILLIS).thenCompose(paused -> run(rack, user, gate));
        }
        return send(rack, toRack(rack, user), expectsBulk, gate).thenApply(result -> {
            if (user.isBulky() && result.status != Status.UNAVAILABLE) {
                restartClock();
            }
            return fromRack(rack, result);
        });
    }

    CompletableFuture<Result> run(Rack rack, Command user) {
        return run(rack, user, UnaryOperator.identity());
    }

    private CompletableFuture<Result> send(Rack rack, Command step, boolean bulk, UnaryOperator<ValueSink> gate) {
        var answer = new CompletableFuture<Result>();
        PendingSink stream = step.has(Options.STREAMED) ? sink : null;
        var part = new Exchange(new Exchange.Owner() {
            @Override
            public void completed(Exchange done) {
                if (stream != null) {
                    stream.become(null);
                }
                done.result.value.detach();
                answer.complete(done.result);
            }

            @Override
            public void progressed(Exchange same) {
                exchange.wake();
            }
        });
        part.command.copyFrom(step);
        part.command.options |= Options.STRICT;
        part.hash = position;
        part.expectsBulk = bulk;
        if (stream == null) {
            rack.pool().execute(part);
        } else if (!stream.isAborted()) {
            ValueSink opened = rack.pool().open(part);
            if (!answer.isDone()) {
                stream.become(gate.apply(opened));
                exchange.wake();
            }
        }
        return answer;
    }

    /** Has two steps take effect in this order: in one round trip if they will share a connection. */
    <A, B> CompletableFuture<Both<A, B>> inOrder(
            Rack rack, Supplier<CompletableFuture<A>> first, Supplier<CompletableFuture<B>> second) {
        boolean oneWrite = standing(rack) == Rack.Standing.UP
                && rack.pool().keepsOrder(position)
                && !expectsBulk
                && !command.isBulky()
                && StockCodec.isOneRequest(command);
        CompletableFuture<A> before = first.get();
        return oneWrite
                ? before.thenCombine(second.get(), Both::new)
                : before.thenCompose(done -> second.get().thenApply(then -> new Both<>(done, then)));
    }

    /** Reads an item's TTL and marks without disturbing it. */
    CompletableFuture<Result> peek(Rack rack, int options) {
        Command read = onItem(Op.GET, options | PEEK);
        return ask(rack, read).thenApply(item -> giveBackLease(rack, item));
    }

    Result giveBackLease(Rack rack, Result item) {
        if (item.has(Result.WON)) {
            Exchange release = Route.giveBackLease(command.key, command.keyLength, item.cas);
            release.hash = position;
            rack.pool().execute(release);
        }
        return item;
    }

    /** Waits for up to this long; writers that met once must not meet again. */
    CompletableFuture<Void> backOff(int attempt) {
        return pause(ThreadLocalRandom.current().nextLong(1, 2 + (1L << Math.min(attempt, 5))));
    }

    CompletableFuture<Void> pause(long millis) {
        if (backend.isClosed()) {
            return unavailable("the connection was closed");
        }
        var paused = new CompletableFuture<Void>();
        Runnable resume = () -> {
            backend.loop.readClock();
            paused.complete(null);
        };
        backend.loop.executor.schedule(resume, millis, TimeUnit.MILLISECONDS);
        return paused;
    }

    /** Hands the outcome to whoever sent the command. */
    void end(@Nullable Result result, @Nullable Throwable failure) {
        if (result != null) {
            exchange.result.copyFrom(result);
            exchange.result.source = result.source;
        } else {
            Throwable cause = failure instanceof CompletionException ? failure.getCause() : failure;
            if (!(cause instanceof Unavailable)) {
                LoggerFactory.getLogger(Request.class).error("a command failed", cause);
            }
            exchange.result.fail(Status.UNAVAILABLE, cause == null ? "" : String.valueOf(cause.getMessage()));
        }

        backend.shared.links.softenToMiss(exchange);
        backend.shared.count(command, exchange.result.status);
        exchange.complete();
    }

    /** Passes a result on after more work, and lets go of its value if that work fails. */
    static CompletableFuture<Result> after(CompletableFuture<?> work, Result result) {
        return work.whenComplete((done, failure) -> {
                    if (failure != null) {
                        result.reset();
                    }
                })
                .thenApply(done -> result);
    }

    static Result result(Status status) {
        var result = new Result();
        result.status = status;
        return result;
    }

    private static Result failure(String reason) {
        var result = new Result();
        result.fail(Status.UNAVAILABLE, reason);
        return result;
    }

    static <T> CompletableFuture<T> unavailable(String reason) {
        return CompletableFuture.failedFuture(new Unavailable(reason));
    }

    static CompletableFuture<Void> nothing() {
        return CompletableFuture.allOf();
    }

    static <T> CompletableFuture<List<T>> all(List<CompletableFuture<T>> parts) {
        return CompletableFuture.allOf(parts.toArray(CompletableFuture<?>[]::new))
                .thenApply(done -> parts.stream().map(CompletableFuture::join).toList());
    }

    /** Takes a step in each of these racks at once. */
    static <T> CompletableFuture<List<T>> inEach(List<Rack> racks, Function<Rack, CompletableFuture<T>> step) {
        return all(racks.stream().map(step).toList());
    }

    static List<Rack> except(List<Rack> racks, Rack left) {
        return racks.stream().filter(rack -> rack.index() != left.index()).toList();
    }
}
