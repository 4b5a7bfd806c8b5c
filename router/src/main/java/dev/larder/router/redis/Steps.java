package dev.larder.router.redis;

import dev.larder.net.server.Exchange;
import dev.larder.protocol.Command;
import dev.larder.protocol.Result;
import dev.larder.protocol.Status;
import dev.larder.routing.pool.NodesBackend;
import java.util.concurrent.CompletableFuture;

/** Sends a command of the router's own making to the nodes. */
record Steps(NodesBackend pool) {
    /** The result's value is its own. */
    CompletableFuture<Result> send(Command command) {
        var answer = new CompletableFuture<Result>();
        var step = new Exchange(done -> {
            done.result.value.detach();
            answer.complete(done.result);
        });
        step.command.copyFrom(command);
        pool.prepare(step);
        pool.execute(step);
        return answer;
    }

    static Result failure(Status status, String message) {
        var result = new Result();
        result.fail(status, message);
        return result;
    }
}
