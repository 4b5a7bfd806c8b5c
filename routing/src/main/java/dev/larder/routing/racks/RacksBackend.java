package dev.larder.routing.racks;

import dev.larder.net.Exchange;
import dev.larder.net.Loop;
import dev.larder.placement.NoteKeys;
import dev.larder.protocol.Command;
import dev.larder.protocol.Expiry;
import dev.larder.protocol.Op;
import dev.larder.protocol.Options;
import dev.larder.protocol.Result;
import dev.larder.protocol.Status;
import dev.larder.routing.Fanout;
import dev.larder.routing.NodesBackend;
import dev.larder.routing.OwnKeys;
import dev.larder.routing.PendingSink;
import dev.larder.routing.RemoteNode;
import dev.larder.routing.Route;
import dev.larder.routing.SinglePool;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** One event loop's way to all racks. It keeps each sender's commands on a key in order, and hands them to a scheme. */
final class RacksBackend implements NodesBackend {
    private static final int RACK_POSITION_SHIFT = 56;

    private record Turn(Object sender, long position) {}

    /** Reads may overlap each other; a write runs alone. */
    private static final class Line {
        final ArrayDeque<Request> waiting = new ArrayDeque<>(1);
        int running;
        boolean writing;
        boolean advancing;
    }

    final Racks shared;
    final Loop loop;
    final List<Rack> racks;
    final @Nullable Rack directory;
    final int ownIndex;
    final Repairs repairs = new Repairs(this);

    private final List<Rack> pools;
    private final boolean replicated;
    private final Runnable upkeep;
    private final Map<Turn, Line> lines = new HashMap<>();
    private final Set<Request> open = new HashSet<>();
    private boolean closed;

    RacksBackend(
            Racks shared, Loop loop, List<SinglePool> rackPools, @Nullable SinglePool directoryPool, boolean keeper) {
        this.shared = shared;
        this.loop = loop;
        List<String> names = List.copyOf(shared.layout.racks().keySet());
        racks = IntStream.range(0, names.size())
                .mapToObj(i -> new Rack(i, names.get(i), rackPools.get(i)))
                .toList();
        directory = directoryPool == null ? null : new Rack(Layout.MAX_RACKS, "the directory", directoryPool);
        pools = Stream.concat(racks.stream(), Stream.ofNullable(directory)).toList();
        ownIndex = shared.layout.ownIndex();
        replicated = shared.layout.scheme() == Layout.Scheme.REPLICATED;
        if (keeper && replicated) {
            upkeep = new Refills(this)::tick;
        } else {
            upkeep = keeper && shared.layout.settings().overflow() ? new Overflow(this)::tick : () -> {};
        }
    }

    /** The racks in the order that a key prefers them, which all processes agree on. */
    List<Rack> orderOf(long position) {
        int first = (int) (((position * 0x9E3779B97F4A7C15L) >>> 33) % racks.size());
        var order = new ArrayList<>(racks);
        Collections.rotate(order, -first);
        return order;
    }

    List<Rack> replicasOf(long position) {
        return orderOf(position).subList(0, shared.layout.settings().replicas());
    }

    long positionOf(byte[] key) {
        Exchange probe = Route.own(Op.GET, key, key.length, 0, unsent -> {});
        prepare(probe);
        return probe.hash;
    }

    /** For background work on a key, which waits for silent nodes as a write does. */
    Request ownRequest(byte[] key, long position) {
        Exchange unsent = Route.own(Op.STORE, key, key.length, 0, result -> {});
        unsent.hash = position;
        return new Request(this, unsent);
    }

    Rack.Standing standing(Rack rack, long position) {
        return shared.watch.standing(rack.pool().nodeAt(position), loop.nowMillis);
    }

    boolean isClosed() {
        return closed;
    }

    @Override
    public void prepare(Exchange first) {
        racks.get(0).pool().prepare(first);
    }

    @Override
    public void execute(Exchange exchange) {
        Command command = exchange.command;
        if (command.op == Op.SCAN) {
            scan(exchange);
        } else if (!command.op.hasKey()) {
            askAll(command, results -> Fanout.completeWithFirstFailure(exchange, results));
        } else if (NoteKeys.isNote(command.key, command.keyLength) || OwnKeys.isOwn(command.key, command.keyLength)) {
            exchange.fail(Status.CLIENT_ERROR, "this key has the form of those that Larder keeps for itself");
        } else if (command.has(Options.STREAMED)) {
            // It may never end, and its sender holds its other commands back.
            start(new Request(this, exchange), () -> {});
        } else {
            var turn = new Turn(exchange.sender(), exchange.hash);
            Line line = lines.computeIfAbsent(turn, first -> new Line());
            line.waiting.add(new Request(this, exchange));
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
            sink.onAbort(() -> open.remove(request));
        }
        CompletableFuture<Result> outcome;
        if (shared.watch.isCutOff() || request.isLate()) {
            outcome = Request.unavailable(
                    shared.watch.isCutOff() ? Racks.CUT_OFF : "earlier commands on the key took too long");
        } else {
            outcome = replicated ? new Replication(request).run() : new Ownership(request).run();
        }
        outcome.whenComplete((result, failure) -> {
            if (open.remove(request)) {
                request.end(result, failure);
            }
            then.run();
        });
    }

    /** A flush is sent twice: an item may have been copied to a rack that had had the first, from one that had not. */
    @Override
    public void askAll(Command command, Consumer<List<Result>> then) {
        if (command.op == Op.STATS && command.text.equals("reset")) {
            shared.resetStats();
        }
        var kept = new Command();
        kept.copyFrom(command);
        askEveryPool(kept, first -> {
            if (kept.op == Op.FLUSH && kept.expiry == Expiry.NEVER) {
                askEveryPool(kept, then);
            } else {
                then.accept(first);
            }
        });
    }

    private void askEveryPool(Command command, Consumer<List<Result>> then) {
        var answers = new ArrayList<CompletableFuture<List<Result>>>();
        for (Rack rack : pools) {
            var answer = new CompletableFuture<List<Result>>();
            answers.add(answer);
            if (command.op == Op.FLUSH) {
                flush(rack, command, answer);
            } else {
                rack.pool().askAll(command, answer::complete);
            }
        }
        Request.all(answers)
                .thenAccept(
                        all -> then.accept(all.stream().flatMap(List::stream).toList()));
    }

    /** A pool whose only silent nodes are gone counts as flushed, as they will be. */
    private void flush(Rack rack, Command command, CompletableFuture<List<Result>> answer) {
        var flush = new Exchange(done -> {
            List<Rack.Standing> standings = rack.pool().nodes().stream()
                    .map(node -> shared.watch.standing(node, loop.nowMillis))
                    .toList();
            boolean excused = done.result.status == Status.UNAVAILABLE
                    && standings.contains(Rack.Standing.GONE)
                    && !standings.contains(Rack.Standing.SILENT);
            answer.complete(List.of(excused ? new Result() : done.result));
        });
        flush.command.copyFrom(command);
        rack.pool().execute(flush);
    }

    /** A position is a rack's place above a position in its pool. Of a key's replicas, the first that is up lists it. */
    private void scan(Exchange exchange) {
        int index = (int) (exchange.command.number >>> RACK_POSITION_SHIFT);
        if (index >= racks.size()) {
            exchange.complete();
            return;
        }
        Rack rack = racks.get(index);
        scan(
                rack,
                exchange.command.number & ((1L << RACK_POSITION_SHIFT) - 1),
                exchange.command.initial,
                exchange.command.text,
                page -> {
                    Result result = exchange.result;
                    result.fail(page.status, page.message);
                    result.listed = page.listed.stream()
                            .filter(item -> !replicated || lists(rack, positionOf(item.key())))
                            .toList();
                    long nextIndex = page.number == 0 ? (index + 1) % racks.size() : index;
                    result.number = (nextIndex << RACK_POSITION_SHIFT) | page.number;
                    exchange.complete();
                });
    }

    private boolean lists(Rack rack, long position) {
        return replicasOf(position).stream()
                .filter(replica -> standing(replica, position) != Rack.Standing.GONE)
                .limit(1)
                .anyMatch(rack::equals);
    }

    /** One page of a rack's items, without its notes. A rack that is gone has none. */
    void scan(Rack rack, long from, long items, String style, Consumer<Result> then) {
        if (rack.pool().nodes().stream().allMatch(RemoteNode::isWrittenOff)) {
            then.accept(new Result());
            return;
        }
        Predicate<byte[]> wanted = key -> !NoteKeys.isNote(key, key.length);
        var page = new Exchange(done -> {
            done.result.listed = done.result.listed.stream()
                    .filter(item -> wanted.test(item.key()))
                    .toList();
            then.accept(done.result);
        });
        page.command.op = Op.SCAN;
        page.command.number = from;
        page.command.initial = items;
        page.command.text = style;
        rack.pool().execute(page);
    }

    @Override
    public void tick() {
        pools.forEach(rack -> rack.pool().tick());
        shared.watch.review(racks, directory, loop.nowMillis);
        upkeep.run();
    }

    @Override
    public void close() {
        closed = true;
        pools.forEach(rack -> rack.pool().close());
        for (Request request : List.copyOf(open)) {
            if (open.remove(request)) {
                request.end(null, new Request.Unavailable("the connection was closed"));
            }
        }
    }
}
