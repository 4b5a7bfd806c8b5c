package dev.larder.router.redis;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.larder.net.runtime.Futures;
import dev.larder.net.runtime.Loop;
import dev.larder.protocol.Command;
import dev.larder.protocol.Output;
import dev.larder.protocol.Result;
import dev.larder.protocol.Status;
import dev.larder.protocol.link.Transactions;
import dev.larder.protocol.text.MemcachedCodec;
import dev.larder.routing.remote.RemoteNode;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Runs a transaction that may span nodes. Each node gets its part as one transaction. A command without a key runs on its own, after those
 * before it and before those after it. With watched keys, there must be one part.
 */
final class SplitTransaction {
    /** A part's keys may go to different nodes between its making and its turn. */
    private static final int ATTEMPTS = 3;

    private final Steps steps;
    private final Loop loop;
    private final Function<Command, CompletableFuture<Result>> keyless;
    private final List<Command> commands;
    private final IdentityHashMap<Command, Result> results = new IdentityHashMap<>();

    SplitTransaction(
            Steps steps, Loop loop, Function<Command, CompletableFuture<Result>> keyless, List<Command> commands) {
        this.steps = steps;
        this.loop = loop;
        this.keyless = keyless;
        this.commands = commands;
    }

    CompletableFuture<Result> run(int watches) {
        List<Command> keyed =
                commands.stream().filter(command -> command.op.hasKey()).toList();
        List<Set<@Nullable RemoteNode>> nodes =
                keyed.stream().map(this::nodesOf).toList();
        if (nodes.stream()
                .flatMap(Set::stream)
                .anyMatch(node -> node != null && node.isMemcached && node.isReachable())) {
            return completedFuture(Steps.failure(Status.CLIENT_ERROR, MemcachedCodec.NEEDS_LARDER));
        }
        // A pool that has no node for a key, as under a rack scheme, says itself why it cannot run the transaction.
        boolean onePart = keyed.size() == commands.size()
                && nodes.stream().flatMap(Set::stream).distinct().count() <= 1;
        if (onePart && watches == 0) {
            return send(commands, 0)
                    .thenCompose(result -> result.status == Status.CROSSED ? runInParts() : completedFuture(result));
        }
        if (onePart || nodes.stream().anyMatch(each -> each.contains(null))) {
            return send(commands, watches);
        }
        if (watches > 0 && keyed.size() < commands.size()) {
            return completedFuture(Steps.failure(
                    Status.CLIENT_ERROR, "through a router, a watched transaction takes only commands on keys"));
        }
        return watches > 0 || nodes.stream().anyMatch(each -> each.size() > 1)
                ? completedFuture(Steps.failure(Status.CROSSED, ""))
                : runInParts();
    }

    private Set<@Nullable RemoteNode> nodesOf(Command command) {
        var nodes = new HashSet<@Nullable RemoteNode>();
        command.keys().forEach(key -> nodes.add(nodeOf(key)));
        return nodes;
    }

    private @Nullable RemoteNode nodeOf(byte[] key) {
        return steps.pool().nodeAt(steps.pool().positionOf(key));
    }

    private CompletableFuture<Result> send(List<Command> part, int watches) {
        var transaction = new Command();
        Transactions.pack(part, watches, transaction);
        return steps.send(transaction);
    }

    private CompletableFuture<Result> runInParts() {
        var stages = new ArrayList<List<Command>>();
        for (Command command : commands) {
            if (stages.isEmpty()
                    || !command.op.hasKey()
                    || !stages.getLast().getFirst().op.hasKey()) {
                stages.add(new ArrayList<>());
            }
            stages.getLast().add(command);
        }
        return Futures.inTurn(
                        loop,
                        stages,
                        stage -> stage.getFirst().op.hasKey()
                                ? runOnNodes(stage, ATTEMPTS)
                                : keyless.apply(stage.getFirst())
                                        .thenAccept(result -> results.put(stage.getFirst(), result)))
                .thenApply(_ -> join());
    }

    private CompletableFuture<?> runOnNodes(List<Command> stage, int attempts) {
        var parts = new LinkedHashMap<@Nullable RemoteNode, List<Command>>();
        stage.forEach(command -> parts.computeIfAbsent(nodeOf(command.keys().getFirst()), _ -> new ArrayList<>())
                .add(command));
        return Futures.each(
                parts.values(),
                part -> send(part, 0).thenCompose(result -> {
                    if (result.status == Status.CROSSED && attempts > 1) {
                        return runOnNodes(part, attempts - 1).thenApply(_ -> true);
                    }
                    List<Result> each = result.status.isError()
                            ? Collections.nCopies(part.size(), result)
                            : Transactions.readResults(part, result.value);
                    IntStream.range(0, part.size()).forEach(i -> results.put(part.get(i), each.get(i)));
                    return completedFuture(true);
                }));
    }

    private Result join() {
        var replies = new Output(16 * commands.size());
        commands.forEach(
                command -> Transactions.writeResult(command, Objects.requireNonNull(results.get(command)), replies));
        var whole = new Result();
        whole.value.view(replies.data, 0, replies.length);
        whole.size = replies.length;
        whole.marks = Result.HAS_VALUE;
        return whole;
    }
}
