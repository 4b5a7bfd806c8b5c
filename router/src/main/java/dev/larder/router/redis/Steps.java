package dev.larder.router.redis;

import dev.larder.protocol.Command;
import dev.larder.protocol.Result;
import dev.larder.protocol.Status;
import dev.larder.routing.Route;
import dev.larder.routing.pool.NodesBackend;
import java.util.concurrent.CompletableFuture;

/** Sends a command of the router's own making to the nodes. */
record Steps(NodesBackend pool) {
    /** The result's value is its own. */
    CompletableFuture<Result> send(Command command) {
        return Route.ask(pool, command);
    }

    static Result failure(Status status, String message) {
        var result = new Result();
        result.fail(status, message);
        return result;
    }
}
