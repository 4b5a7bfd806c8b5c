package dev.larder.routing.racks;

import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.larder.net.runtime.Futures;
import dev.larder.net.server.Exchange;
import dev.larder.placement.NoteKeys;
import dev.larder.protocol.Command;
import dev.larder.protocol.Expiry;
import dev.larder.protocol.Mode;
import dev.larder.protocol.Op;
import dev.larder.protocol.Options;
import dev.larder.protocol.PrefixFlush;
import dev.larder.protocol.Result;
import dev.larder.protocol.Status;
import dev.larder.routing.OwnKeys;
import dev.larder.routing.PendingSink;
import dev.larder.routing.pool.Fanout;
import dev.larder.routing.pool.NodesBackend;
import dev.larder.routing.pool.Presence;
import dev.larder.routing.racks.ownership.Overflow;
import dev.larder.routing.racks.ownership.Ownership;
import dev.larder.routing.racks.ownership.OwnershipHints;
import dev.larder.routing.racks.replication.Refills;
import dev.larder.routing.racks.replication.Repairs;
import dev.larder.routing.racks.replication.Replication;
import dev.larder.routing.racks.request.Layout;
import dev.larder.routing.racks.request.Notes;
import dev.larder.routing.racks.request.Rack;
import dev.larder.routing.racks.request.RackSet;
import dev.larder.routing.racks.request.Request;
import dev.larder.routing.racks.request.Steps;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.stream.IntStream;

/** Routes one event loop's commands under a rack scheme. It keeps each sender's commands on a key in order, and hands them to a scheme. */
final class RacksBackend implements NodesBackend {
    private static final int RACK_POSITION_SHIFT = 56;

    private static final int CATCH_UP_MILLIS = 2;
    private static final int RETRY_MILLIS = 50;

    private record Turn(Object sender, long position) {}

    /** Reads may overlap each other; a write runs alone. */
    private static final class Line {
        final ArrayDeque<Request> waiting = new ArrayDeque<>(1);
        int running;
        boolean writing;
        boolean advancing;
    }

    private final RackSet set;
    private final List<Rack> racks;
    private final OwnershipHints hints;
    private final Repairs repairs;
    private final boolean replicated;
    private final Runnable upkeep;
    private final Runnable keepRoster;
    private final Map<Turn, Line> lines = new HashMap<>();
    private final Set<Request> open = new LinkedHashSet<>();
    private long oneTermAtMillis;

    RacksBackend(RackSet set, OwnershipHints hints, boolean keeper, Runnable keepRoster) {
        this.keepRoster = keepRoster;
        this.set = set;
        this.hints = hints;
        racks = set.racks;
        repairs = new Repairs(set);
        replicated = set.layout.scheme() == Layout.Scheme.REPLICATED;
        if (keeper && replicated) {
            upkeep = new Refills(set, repairs)::tick;
        } else {
            upkeep = keeper && set.layout.settings().overflow() ? new Overflow(set, hints)::tick : () -> {};
        }
    }

    @Override
    public void prepare(Exchange first) {
        racks.get(0).pool().prepare(first);
    }

    @Override
    public void execute(Exchange exchange) {
        Command command = exchange.command;
        if (command.op == Op.FLUSH && command.mode != Mode.DATABASE) {
            command.options &= ~Options.REDIS; // The notes of every database must go with their items.
        }
        if (command.op.isProgram() || command.mode == Mode.DATABASE) {
            exchange.fail(Status.CLIENT_ERROR, "this command cannot be done under a rack scheme");
        } else if (command.op == Op.SCAN) {
            scan(exchange);
        } else if (!command.op.hasKey()) {
            askAll(command, results -> Fanout.completeWithFirstFailure(exchange, results));
        } else if (NoteKeys.isNote(command.key, command.keyLength) || OwnKeys.isOwn(command.key, command.keyLength)) {
            exchange.fail(Status.CLIENT_ERROR, "this key has the form of those that Larder keeps for itself");
        } else if (command.has(Options.STREAMED)) {
            // It may never end, and its sender holds its other commands back.
            start(new Request(set, exchange), () -> {});
        } else {
            var turn = new Turn(exchange.sender(), exchange.hash);
            Line line = lines.computeIfAbsent(turn, first -> new Line());
            line.waiting.add(new Request(set, exchange));
            advance(turn, line);
        }
    }

    /** A request may end while it is being started, which comes back here. */
    private void advance(Turn turn, Line line) {
        if (line.advancing) {
            return;
        }
        line.advancing = true;
        for (Request next = line.waiting.peek(); next != null; next = line.waiting.peek()) {
            boolean alone = next.command.writes() || next.command.has(Options.RECACHE);
            if (line.running > 0 && (line.writing || alone)) {
                break;
            }
            line.running++;
            line.writing = alone;
            start(line.waiting.remove(), () -> {
                line.running--;
                advance(turn, line);
            });
        }
        line.advancing = false;
        if (line.running == 0) {
            lines.remove(turn);
        }
    }

    private void start(Request request, Runnable then) {
        open.add(request);
        if (request.exchange.sink instanceof PendingSink sink) {
            sink.onAbort(() -> {
                open.remove(request);
                request.leave();
            });
        }
        run(request).whenComplete((result, failure) -> {
            if (open.remove(request)) {
                request.end(result, failure);
            }
            then.run();
        });
    }

    private CompletableFuture<Result> run(Request request) {
        String objection = set.objection();
        if (objection != null && set.attendance.isCatchingUp() && !request.isLate()) {
            return request.pause(CATCH_UP_MILLIS).thenCompose(paused -> run(request));
        }
        if (objection != null || request.isLate() || !open.contains(request)) {
            return Steps.unavailable(
                    Objects.requireNonNullElse(objection, "earlier commands on the key took too long"));
        }
        request.begin();
        CompletableFuture<Result> outcome =
                replicated ? new Replication(request, repairs).run() : new Ownership(request, hints).run();
        return outcome.exceptionallyCompose(failure -> {
            if (!request.shouldBeginAgain()) {
                return failedFuture(failure);
            }
            request.leave();
            return request.pause(RETRY_MILLIS).thenCompose(paused -> {
                request.restartClock();
                return run(request);
            });
        });
    }

    /** A flush is sent twice: an item may have been copied to a rack that had had the first, from one that had not. */
    @Override
    public void askAll(Command command, Consumer<List<Result>> then) {
        if (command.op == Op.STATS && command.text.equals("reset")) {
            set.counts.resetStats();
        }
        var kept = new Command();
        kept.copyFrom(command);
        askEveryPool(kept, first -> {
            if (kept.op == Op.FLUSH && kept.expiry == Expiry.NEVER) {
                askEveryPool(kept, second -> flushLocalCopies(kept, second, then));
            } else {
                then.accept(first);
            }
        });
    }

    /** A note does not tell whose copy it holds, so a flush of a prefix takes all copies, once the items are gone. */
    private void flushLocalCopies(Command flush, List<Result> ofItems, Consumer<List<Result>> then) {
        if (!PrefixFlush.is(flush) || replicated || ofItems.stream().anyMatch(result -> result.status.isError())) {
            then.accept(ofItems);
        } else {
            askEveryPool(Notes.flushOfCopies(), then);
        }
    }

    private void askEveryPool(Command command, Consumer<List<Result>> then) {
        var answers = new ArrayList<CompletableFuture<List<Result>>>();
        for (Rack rack : set.pools) {
            var answer = new CompletableFuture<List<Result>>();
            answers.add(answer);
            if (command.op == Op.FLUSH) {
                flush(rack, command, answer);
            } else {
                rack.pool().askAll(command, answer::complete);
            }
        }
        Futures.all(answers)
                .thenAccept(
                        all -> then.accept(all.stream().flatMap(List::stream).toList()));
    }

    /** A node that is out counts as flushed, as it will be. */
    private void flush(Rack rack, Command command, CompletableFuture<List<Result>> answer) {
        List<Boolean> out = rack.pool().nodes().stream()
                .map(node -> set.objection() == null && set.presence(rack, node) == Presence.OUT)
                .toList();
        if (!out.isEmpty() && !out.contains(false)) {
            answer.complete(List.of());
        } else if (out.contains(true)) {
            rack.pool()
                    .askAll(
                            command,
                            results -> answer.complete(IntStream.range(0, out.size())
                                    .filter(i -> !out.get(i))
                                    .mapToObj(results::get)
                                    .toList()));
        } else {
            var flush = new Exchange(done -> answer.complete(List.of(done.result)));
            flush.command.copyFrom(command);
            rack.pool().execute(flush);
        }
    }

    /** A position is a rack's place above a position in its pool. Of a key's replicas, the first that is up lists it. */
    private void scan(Exchange exchange) {
        int index = (int) (exchange.command.number >>> RACK_POSITION_SHIFT);
        if (index >= racks.size()) {
            exchange.complete();
            return;
        }
        Rack rack = racks.get(index);
        set.scan(
                rack,
                exchange.command.number & ((1L << RACK_POSITION_SHIFT) - 1),
                exchange.command.initial,
                exchange.command.text,
                page -> {
                    Result result = exchange.result;
                    result.fail(page.status, page.message);
                    result.listed = page.listed.stream()
                            .filter(item -> !replicated || lists(rack, set.positionOf(item.key())))
                            .toList();
                    long nextIndex = page.number == 0 ? (index + 1) % racks.size() : index;
                    result.size = page.size;
                    result.number = (nextIndex << RACK_POSITION_SHIFT) | page.number;
                    exchange.complete();
                });
    }

    private boolean lists(Rack rack, long position) {
        return set.replicasOf(position).stream()
                .filter(replica -> set.presence(replica, replica.pool().nodeAt(position)) != Presence.OUT)
                .limit(1)
                .anyMatch(rack::equals);
    }

    @Override
    public void tick() {
        set.pools.forEach(rack -> rack.pool().tick());
        keepRoster.run();
        if (set.hasOneTerm()) {
            oneTermAtMillis = set.loop.nowMillis;
        } else if (set.loop.nowMillis - oneTermAtMillis > set.links.timeoutMillis()) {
            abortOutdatedUploads();
        }
        upkeep.run();
    }

    /** An upload lasts as long as its client likes, and would keep a rack from leaving or returning. */
    private void abortOutdatedUploads() {
        for (Request request : List.copyOf(open)) {
            if (request.isOutdated() && request.exchange.sink instanceof PendingSink sink && !sink.isCommitted()) {
                sink.abort();
                request.end(null, new Steps.Unavailable("a rack left or returned during the upload; send it again"));
            }
        }
    }

    @Override
    public void close() {
        set.close();
        List.copyOf(lines.values()).forEach(line -> {
            open.addAll(line.waiting);
            line.waiting.clear();
        });
        for (Request request : List.copyOf(open)) {
            if (open.remove(request)) {
                request.end(null, new Steps.Unavailable("the connection was closed"));
            }
        }
    }
}
