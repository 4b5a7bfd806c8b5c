package dev.larder.routing.racks.replication;

import dev.larder.net.runtime.Futures;
import dev.larder.protocol.Command;
import dev.larder.protocol.Op;
import dev.larder.protocol.Options;
import dev.larder.protocol.Result;
import dev.larder.protocol.Status;
import dev.larder.protocol.ValueSink;
import dev.larder.routing.racks.request.Commands;
import dev.larder.routing.racks.request.HeldCommit;
import dev.larder.routing.racks.request.Rack;
import dev.larder.routing.racks.request.Request;
import dev.larder.routing.racks.request.Steps;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * One command under replicated. A key lives in k racks, as the same ordinary item in each. Writers take turns by a
 * {@link KeyLock}, so the replicas that hold the key agree whenever it is free, and any of them may answer a read or
 * decide a change.
 */
public final class Replication {
    private final Request request;
    private final Repairs repairs;
    private final Command command;

    /** Nearest first. */
    private final List<Rack> replicas;

    private final KeyLock lock;

    /** What each replica held when the lock was taken. */
    private final Map<Rack, Result> inspected = new HashMap<>();

    public Replication(Request request, Repairs repairs) {
        this.repairs = repairs;
        this.request = request;
        command = request.command;
        List<Rack> inOrder = request.set.replicasOf(request.position);
        lock = new KeyLock(request, inOrder);
        int ownIndex = request.set.ownIndex;
        replicas = new ArrayList<>(inOrder);
        // Racks without a replica do not all turn to the same one.
        Collections.rotate(replicas, Math.max(0, ownIndex));
        replicas.sort(Comparator.comparing(rack -> rack.index() != ownIndex));
    }

    public CompletableFuture<Result> run() {
        if (command.has(Options.STREAMED)) {
            return stream();
        }
        if (isSameEverywhere()) {
            return lock.holding(this::runEverywhere, false);
        }
        Supplier<CompletableFuture<Result>> change = () -> lock.holding(() ->
                decider().thenCompose(rack -> request.run(rack, command).thenCompose(result -> spread(rack, result))));
        // Each replica would give somebody the right to refill an item that expires soon.
        return command.has(Options.RECACHE)
                ? change.get()
                : Commands.readFirst(command, read -> read(read, candidates(), 0, false), change);
    }

    private boolean isSameEverywhere() {
        return Commands.isPlainSet(command)
                || (command.op == Op.DELETE
                        && !command.has(Options.COMPARE_CAS | Options.INVALIDATE | Options.KEEP_ITEM))
                || (command.op == Op.GET
                        && command.has(Options.TOUCH)
                        && !command.has(Options.WANT_VALUE | Options.LEASES | Options.VIVIFY));
    }

    private List<Rack> candidates() {
        List<Rack> up = replicas.stream().filter(request::isUsable).toList();
        return up.isEmpty() ? replicas.subList(0, 1) : up;
    }

    private CompletableFuture<Result> read(Command read, List<Rack> racks, int index, boolean missed) {
        return request.run(racks.get(index), read).thenCompose(result -> {
            boolean misses = result.status == Status.NOT_FOUND;
            if ((misses || result.status == Status.UNAVAILABLE) && index + 1 < racks.size()) {
                return read(read, racks, index + 1, missed || misses);
            }
            if (missed && result.status == Status.OK && !result.has(Result.STALE | Result.WON | Result.TOKEN_SENT)) {
                repairs.inBackground(command.key, command.keyLength);
            }
            return CompletableFuture.completedFuture(
                    missed && result.status == Status.UNAVAILABLE ? Steps.result(Status.NOT_FOUND) : result);
        });
    }

    private CompletableFuture<Result> runEverywhere() {
        return Futures.each(replicas, rack -> request.repeat(rack, command)).thenCompose(results -> {
            Result first = results.stream()
                    .min(Comparator.comparingInt(
                            result -> result.status == Status.OK ? 0 : result.status.isError() ? 1 : 2))
                    .orElseThrow();
            if (first.status == Status.NOT_FOUND && command.op == Op.STORE) {
                return Steps.unavailable("all the racks that hold the key are out");
            }
            List<Rack> behind = IntStream.range(0, results.size())
                    .filter(i ->
                            first.status == Status.OK && results.get(i).status.isError())
                    .mapToObj(replicas::get)
                    .toList();
            return Steps.after(Futures.each(behind, request::deleteItem), first);
        });
    }

    private CompletableFuture<List<Result>> inspect() {
        return Futures.each(
                replicas,
                rack -> request.ask(rack, request.onItem(Op.GET, Request.INSPECT))
                        .thenApply(item -> {
                            inspected.put(rack, item);
                            return item;
                        }));
    }

    /** The replica whose token the command has, else the nearest that holds the key, else the nearest. */
    private CompletableFuture<Rack> decider() {
        return inspect().thenApply(items -> {
            return replicas.get(IntStream.range(0, items.size())
                    .boxed()
                    .min(Comparator.comparingInt(i -> rank(replicas.get(i), items.get(i))))
                    .orElseThrow());
        });
    }

    private int rank(Rack rack, Result item) {
        if (item.status != Status.OK) {
            return request.isGone(rack) ? 3 : 2;
        }
        return command.has(Options.COMPARE_CAS) && item.cas + rack.casOffset() == command.cas ? 0 : 1;
    }

    /** The value goes to one replica without the lock, and only its commit waits for that. */
    private CompletableFuture<Result> stream() {
        return decider().thenCompose(rack -> {
            var committed = new CompletableFuture<ValueSink>();
            CompletableFuture<Result> written = request.run(rack, command, sink -> new HeldCommit(sink, committed));
            return CompletableFuture.anyOf(committed, written)
                    .thenRun(request::restartClock)
                    .thenCompose(either -> lock.holding(() -> inspect().thenCompose(items -> {
                        if (!written.isDone()) {
                            committed.thenAccept(ValueSink::commit);
                        }
                        return written.thenCompose(result -> spread(rack, result));
                    })))
                    .whenComplete((result, failure) -> {
                        if (!written.isDone()) {
                            committed.thenAccept(ValueSink::abort);
                        }
                    });
        });
    }

    /** Brings the other replicas in line with the one that has run the command. */
    private CompletableFuture<Result> spread(Rack decider, Result result) {
        List<Rack> others = Steps.except(replicas, decider);
        // An item that may be stale is not read back, since on memcached that would change its token.
        boolean mayBeStale = command.has(Options.INVALIDATE)
                || (command.op == Op.ARITHMETIC
                        && inspected.values().stream()
                                        .filter(item -> item.status == Status.OK)
                                        .count()
                                == 1);
        if (Commands.dropsOldValue(command, result) || (mayBeStale && result.status == Status.OK)) {
            return Steps.after(new ItemCopy(request, decider, inspected).drop(others), result);
        }
        if (result.status != Status.OK || others.isEmpty()) {
            return CompletableFuture.completedFuture(result);
        }
        if (command.op != Op.GET || result.has(Result.WON | Result.STALE | Result.TOKEN_SENT)) {
            return Steps.after(new ItemCopy(request, decider, inspected).to(others), result);
        }
        Command touch = request.onItem(Op.GET, Options.TOUCH);
        touch.expiry = command.expiry;
        return Steps.after(
                Futures.each(command.has(Options.TOUCH) ? others : List.of(), rack -> request.ask(rack, touch)),
                result);
    }

    /** Copies the item to the replicas that lack it. Gives how many did. */
    CompletableFuture<Integer> repair() {
        return lock.holding(() -> inspect().thenCompose(items -> {
            Map<Boolean, List<Rack>> holding = IntStream.range(0, items.size())
                    .boxed()
                    .filter(i -> !request.isGone(replicas.get(i)))
                    .collect(Collectors.partitioningBy(
                            i -> items.get(i).status == Status.OK,
                            Collectors.mapping(replicas::get, Collectors.toList())));
            List<Rack> holders = holding.getOrDefault(true, List.of());
            List<Rack> lacking = holding.getOrDefault(false, List.of());
            return holders.isEmpty() || lacking.isEmpty()
                    ? CompletableFuture.completedFuture(0)
                    : new ItemCopy(request, holders.get(0), inspected)
                            .to(lacking)
                            .thenApply(copied -> lacking.size());
        }));
    }
}
