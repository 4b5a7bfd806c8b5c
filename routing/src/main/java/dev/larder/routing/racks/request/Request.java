package dev.larder.routing.racks.request;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.larder.net.runtime.Futures;
import dev.larder.net.server.Exchange;
import dev.larder.protocol.Command;
import dev.larder.protocol.Expiry;
import dev.larder.protocol.Op;
import dev.larder.protocol.Options;
import dev.larder.protocol.Result;
import dev.larder.protocol.Status;
import dev.larder.protocol.ValueSink;
import dev.larder.protocol.text.MemcachedCodec;
import dev.larder.routing.PendingSink;
import dev.larder.routing.Route;
import dev.larder.routing.pool.Presence;
import dev.larder.routing.remote.RemoteNode;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * One command on its way through a scheme, and the steps that schemes are made of. Every future completes on the event
 * loop. A step that cannot be taken fails its future with {@link Steps.Unavailable}.
 */
public final class Request {

    public static final int INSPECT = Options.INSPECT | Options.NO_BUMP | Options.WANT_DETAILS;
    public static final int PEEK = Options.WANT_DETAILS | Options.LEASES | Options.NO_BUMP;

    /** Leaves time for a rack that has just died to be recorded as out. */
    private static final long FAILOVER_MILLIS = 2500;

    public final RackSet set;
    public final Exchange exchange;

    /** A copy, because an exchange whose stream is given up is reused while steps are still under way. */
    public final Command command = new Command();

    public final long position;
    public final List<Rack> order;

    private final @Nullable PendingSink sink;
    private final boolean expectsBulk;
    private final long timeoutMillis;

    /** From this time on the request stops waiting for other writers. */
    private long patientUntilMillis;

    private final long startMillis;

    /** From this time on none of its writes may take effect, because the key's lock may have run out. */
    private long lockedUntilMillis = Long.MAX_VALUE;

    private Term term;
    private boolean open;

    /** Whether the command may have had an effect that a client can see. If not, it may begin again. */
    private boolean mayShow;

    /** The rack in which a step has failed, or null. */
    private @Nullable Rack failedIn;

    public Request(RackSet set, Exchange exchange) {
        this.set = set;
        this.exchange = exchange;
        command.copyFrom(exchange.command);
        command.detach();
        position = exchange.hash;
        order = set.orderOf(position);
        sink = exchange.sink instanceof PendingSink pending ? pending : null;
        expectsBulk = exchange.expectsBulk;
        timeoutMillis = set.links.timeoutMillis();
        startMillis = set.loop.nowMillis;
        term = set.term();
        restartClock();
    }

    /** The request has its turn. Until it {@linkplain #leave leaves}, it keeps the present term from ending. */
    public void begin() {
        term = set.term();
        term.users++;
        open = true;
        failedIn = null;
    }

    public void leave() {
        term.users -= open ? 1 : 0;
        open = false;
    }

    /** Whether a rack has left or returned since it began. */
    public boolean isOutdated() {
        return !term.equals(set.term());
    }

    public void mayShow(boolean may) {
        mayShow = may;
    }

    /**
     * After a failure: whether to begin again in a moment, because a rack is on its way out or back. Nobody waits for a node
     * that has stalled, as every other command of the same client would wait too.
     */
    public boolean shouldBeginAgain() {
        RemoteNode node = failedIn == null ? null : failedIn.pool().nodeAt(position);
        return node != null
                && !node.isStalled()
                && !mayShow
                && command.writes()
                && !set.isClosed()
                && now() - startMillis < timeoutMillis + FAILOVER_MILLIS;
    }

    /** Fails unless each of these racks can be either used or passed by. */
    public CompletableFuture<Void> require(List<Rack> racks) {
        for (Rack rack : racks) {
            if (!isGone(rack) && !isUsable(rack)) {
                failedIn = rack;
                return Steps.unavailable("rack " + rack.name() + " does not answer, or is leaving or returning");
            }
        }
        return Futures.done();
    }

    public void lockedUntil(long millis) {
        lockedUntilMillis = millis;
    }

    public long now() {
        return set.loop.nowMillis;
    }

    public boolean isLate() {
        return isLateIn(0);
    }

    public boolean isLateIn(long millis) {
        return now() + millis > patientUntilMillis || set.isClosed();
    }

    /** How long to wait for another writer to finish claiming a key. */
    public long patienceMillis() {
        return timeoutMillis / 4;
    }

    /** The TTL of a claim or a lock, which is what a writer that dies can hold others up for. */
    public long leaseMillis() {
        return Expiry.toSeconds(timeoutMillis) * 1000 + 2000;
    }

    /** A miss is never wrong, so a plain read passes by a rack that is leaving or returning. */
    public Presence presence(Rack rack) {
        Presence presence = term.attendance.of(rack, rack.pool().nodeAt(position));
        return presence == Presence.CHANGING && !command.writes() && !command.has(Options.RECACHE)
                ? Presence.OUT
                : presence;
    }

    public boolean isAnyRackChanging() {
        return set.pools.stream()
                .anyMatch(rack -> term.attendance.of(rack, rack.pool().nodeAt(position)) == Presence.CHANGING);
    }

    /** Whether the rack is in, and its node is not known to be silent. */
    public boolean isUsable(Rack rack) {
        RemoteNode node = rack.pool().nodeAt(position);
        return presence(rack) == Presence.IN && node != null && node.silentMillis(now()) < 0;
    }

    public boolean isGone(Rack rack) {
        return presence(rack) == Presence.OUT;
    }

    /** The first rack of the key's order that is not gone; the first of all if all are. */
    public Rack home() {
        return order.stream().filter(rack -> !isGone(rack)).findFirst().orElse(order.get(0));
    }

    /** The rack that a note points to, or null. */
    @Nullable
    public Rack rackOf(Note note) {
        return note.state() instanceof NoteState.Elsewhere there && there.rack() < order.size()
                ? set.racks.get(there.rack())
                : null;
    }

    public CompletableFuture<Result> deleteItem(Rack rack) {
        return ask(rack, onItem(Op.DELETE, 0));
    }

    /** A command of the scheme's own on the user's key. */
    public Command onItem(Op op, int options) {
        return Steps.step(op, options, command.key, command.keyLength);
    }

    /** Takes a step, whose future fails if the node does not answer. A rack that is out answers {@link Status#NOT_FOUND}. */
    public CompletableFuture<Result> ask(Rack rack, Command step) {
        if (isGone(rack)) {
            return completedFuture(Steps.result(Status.NOT_FOUND));
        }
        return send(rack, step, false, UnaryOperator.identity())
                .thenCompose(result -> result.status == Status.UNAVAILABLE
                        ? Steps.unavailable(result.message)
                        : completedFuture(result));
    }

    /** Like {@link #ask}, for a command of the user's that every replica runs. */
    public CompletableFuture<Result> repeat(Rack rack, Command user) {
        mayShow = true;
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
    public void restartClock() {
        patientUntilMillis = now() + timeoutMillis;
    }

    /** Runs the user's command, once, whatever comes of it. {@code gate} stands between a stream and its node. */
    public CompletableFuture<Result> run(Rack rack, Command user, UnaryOperator<ValueSink> gate) {

        mayShow |= user.writes() && presence(rack) == Presence.IN;
        return send(rack, toRack(rack, user), expectsBulk, gate).thenApply(result -> {
            if (user.isBulky() && result.status != Status.UNAVAILABLE) {
                restartClock();
            }
            return fromRack(rack, result);
        });
    }

    public CompletableFuture<Result> run(Rack rack, Command user) {
        return run(rack, user, UnaryOperator.identity());
    }

    private CompletableFuture<Result> send(Rack rack, Command step, boolean bulk, UnaryOperator<ValueSink> gate) {
        String objection = objection(rack);
        if (objection != null) {
            failedIn = rack;
            return completedFuture(Steps.failure(objection));
        }
        var answer = new CompletableFuture<Result>();
        PendingSink stream = step.has(Options.STREAMED) ? sink : null;
        // A stream that is given up never completes. It needs no count, since its request is open for as long as it
        // lasts.
        Term held = term;
        held.users += stream == null ? 1 : 0;
        var part = new Exchange(new Exchange.Owner() {
            @Override
            public void completed(Exchange done) {
                if (stream != null) {
                    stream.become(null);
                }
                failedIn = done.result.status == Status.UNAVAILABLE ? rack : failedIn;
                done.result.value.detach();
                answer.complete(done.result);
                held.users -= stream == null ? 1 : 0;
            }

            @Override
            public void progressed(Exchange same) {
                exchange.wake();
            }
        });
        part.command.copyFrom(step);
        part.command.options |= Options.STRICT;
        // A big value may take long to send, and permits and locks are renewed meanwhile.
        part.command.deadlineMillis = !step.writes()
                ? 0
                : step.isBulky() ? command.deadlineMillis : command.deadlineNoLaterThan(limitMillis());
        part.lateDeadline = this::limitMillis;
        part.hash = position;
        part.expectsBulk = bulk;
        if (stream == null) {
            rack.pool().execute(part);
        } else if (!stream.isAborted()) {
            ValueSink opened = rack.pool().open(part);
            if (!answer.isDone()) {
                stream.become(gate.apply(new HeldCommit(opened, commitInTime(rack, part))));
                exchange.wake();
            }
        }
        return answer;
    }

    private @Nullable String objection(Rack rack) {
        if (presence(rack) != Presence.IN) {
            return "rack " + rack.name() + (isGone(rack) ? " is out" : " is leaving or returning");
        }
        return now() >= lockedUntilMillis ? "the key's lock has run out" : term.objection(now());
    }

    /** No write may take effect after its permits or its lock have run out. Without either, any far time will do. */
    public long limitMillis() {
        return Math.min(Math.min(term.untilMillis(), lockedUntilMillis), Long.MAX_VALUE / 2);
    }

    /** A stream gets its deadline when it ends. */
    private CompletableFuture<ValueSink> commitInTime(Rack rack, Exchange part) {
        var committed = new CompletableFuture<ValueSink>();
        committed.thenAccept(upload -> {
            String objection = objection(rack);
            part.command.deadlineMillis = exchange.command.deadlineNoLaterThan(limitMillis());
            if (objection == null) {
                upload.commit();
            } else {
                upload.abort();
                part.fail(Status.UNAVAILABLE, objection);
            }
        });
        return committed;
    }

    /** Has two steps take effect in this order: in one round trip if they will share a connection. */
    public <A, B> CompletableFuture<Steps.Both<A, B>> inOrder(
            Rack rack, Supplier<CompletableFuture<A>> first, Supplier<CompletableFuture<B>> second) {
        boolean oneWrite = takesOneRoundTrip(rack);
        CompletableFuture<A> before = first.get();
        return oneWrite
                ? before.thenCombine(second.get(), Steps.Both::new)
                : before.thenCompose(done -> second.get().thenApply(then -> new Steps.Both<>(done, then)));
    }

    public boolean takesOneRoundTrip(Rack rack) {
        return (Commands.isPlainSet(command)
                        ? rack.pool().keepsOrderAtOwner(position)
                        : rack.pool().keepsOrder(position))
                && !expectsBulk
                && !command.isBulky()
                && MemcachedCodec.isOneRequest(command);
    }

    /** Reads an item's TTL and marks without disturbing it. */
    public CompletableFuture<Result> peek(Rack rack, int options) {
        Command read = onItem(Op.GET, options | PEEK);
        return ask(rack, read).thenApply(item -> giveBackLease(rack, item));
    }

    public Result giveBackLease(Rack rack, Result item) {
        if (item.has(Result.WON)) {
            Exchange release = Route.giveBackLease(command.key, command.keyLength, item.cas);
            release.hash = position;
            rack.pool().execute(release);
        }
        return item;
    }

    /** Waits for up to this long; writers that met once must not meet again. */
    public CompletableFuture<Void> backOff(int attempt) {
        return pause(set.loop.random.nextLong(1, 2 + (1L << Math.min(attempt, 5))));
    }

    public CompletableFuture<Void> pause(long millis) {
        if (set.isClosed()) {
            return Steps.unavailable("the connection was closed");
        }

        return set.loop.after(millis);
    }

    /** Hands the outcome to whoever sent the command. */
    public void end(@Nullable Result result, @Nullable Throwable failure) {
        String lapse = command.writes() ? term.objection(now()) : null;
        if (result != null && lapse != null) {
            // A rack that the write has passed by may have returned.
            result.reset();
            exchange.result.fail(Status.UNAVAILABLE, lapse);
        } else if (result != null) {
            exchange.result.copyFrom(result);
            exchange.result.source = result.source;
        } else {
            Throwable cause = Futures.cause(requireNonNull(failure));
            if (!(cause instanceof Steps.Unavailable)) {
                set.loop.failed(cause);
            }
            exchange.result.fail(Status.UNAVAILABLE, String.valueOf(cause.getMessage()));
        }

        leave();
        set.links.softenToMiss(exchange);
        set.counts.count(command, exchange.result.status);
        exchange.complete();
    }
}
