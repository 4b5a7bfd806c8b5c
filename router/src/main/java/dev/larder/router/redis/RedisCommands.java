package dev.larder.router.redis;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.larder.net.runtime.Futures;
import dev.larder.net.runtime.Loop;
import dev.larder.net.server.Exchange;
import dev.larder.net.server.Front;
import dev.larder.protocol.Command;
import dev.larder.protocol.Op;
import dev.larder.protocol.Result;
import dev.larder.protocol.Status;
import dev.larder.protocol.link.Transactions;
import dev.larder.protocol.redis.KeyListing;
import dev.larder.protocol.redis.ScriptSources;
import dev.larder.protocol.resp.RespVerb;
import dev.larder.routing.pool.NodesBackend;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;

/** Routes one event loop's transactions, scripts and other commands that only Redis has. Most go straight to their node, and the rest hold their client's later commands back. */
public final class RedisCommands {
    private final NodesBackend pool;
    private final Front front;
    private final Loop loop;
    private final Steps steps;
    private final Scripts scripts;
    private final Consumer<Exchange> router;

    /** {@code router} runs any command as a client's would be run. */
    public RedisCommands(NodesBackend pool, Front front, Loop loop, ScriptSources sources, Consumer<Exchange> router) {
        this.pool = pool;
        this.front = front;
        this.loop = loop;
        this.router = router;
        steps = new Steps(pool);
        scripts = new Scripts(pool, sources);
    }

    public static boolean takes(Op op) {
        return op.isProgram() || op == Op.SCRIPT || op == Op.KEYS;
    }

    public void execute(Exchange exchange) {
        Command command = exchange.command;
        RespVerb verb = RespVerb.ofCall(command);
        boolean renames = verb == RespVerb.RENAME || verb == RespVerb.RENAMENX;
        if (command.op == Op.CALL && !renames && scripts.addSource(command) == null) {
            pool.execute(exchange);
            return;
        }
        exchange.exclusive = true;
        command.detach();
        inSteps(command, renames).whenComplete((result, failure) -> {
            if (failure != null) {
                loop.failed(failure);
                exchange.fail(Status.SERVER_ERROR, "the command failed inside the router; see its log");
                return;
            }
            exchange.result.copyFrom(result);
            exchange.result.stats = result.stats;
            exchange.result.listed = result.listed;
            exchange.complete();
        });
    }

    private CompletableFuture<Result> inSteps(Command command, boolean renames) {
        return switch (command.op) {
            case SCRIPT -> scripts.manage(command);
            case KEYS -> list(command);
            case TRANSACTION -> transact(command);
            default ->
                scripts.resolve(command)
                        .thenCompose(_ -> steps.send(command))
                        .thenCompose(result -> renames && result.status == Status.CROSSED
                                ? new Renames(steps).run(command)
                                : completedFuture(result));
        };
    }

    private CompletableFuture<Result> list(Command keys) {
        var result = new Result();
        var listing = new KeyListing(keys, result);
        var scan = new Command();
        return Futures.repeat(loop, () -> {
                    listing.askNext(scan);
                    return steps.send(scan).thenApply(listing::add);
                })
                .thenApply(_ -> result);
    }

    private CompletableFuture<Result> transact(Command transaction) {
        List<Command> commands =
                Transactions.unpack(transaction, front.settings().limits());
        if (commands == null) {
            return completedFuture(Steps.failure(Status.CLIENT_ERROR, "malformed link frame"));
        }
        var refusal = new Result();
        if (commands.stream().anyMatch(command -> front.settings().access().refuses(command, refusal))) {
            return completedFuture(refusal);
        }
        return Futures.each(
                        commands.stream()
                                .filter(command -> command.op == Op.CALL)
                                .toList(),
                        call -> scripts.resolve(call).thenApply(_ -> true))
                .thenCompose(_ ->
                        new SplitTransaction(steps, loop, this::runKeyless, commands).run((int) transaction.number));
    }

    private CompletableFuture<Result> runKeyless(Command command) {
        var answer = new CompletableFuture<Result>();
        var exchange = new Exchange(done -> answer.complete(done.result));
        exchange.command.copyFrom(command);
        router.accept(exchange);
        return answer;
    }
}
