package dev.larder.router.control.context;

import dev.larder.net.runtime.Loop;
import dev.larder.protocol.Mode;
import dev.larder.protocol.Op;
import dev.larder.protocol.Result;
import dev.larder.routing.remote.RemoteNode;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiFunction;

/**
 * Sends commands to the nodes that renew a router's permit when etcd cannot, whichever pool they are in. It uses the connection on which that pool probes the
 * node, because a new one may be impossible to open just when etcd is lost. The futures complete on this pool's loop.
 */
public record Voters(Loop loop, Contacts own, Reach reach) {
    /** The future fails if the result is an error. */
    public CompletableFuture<Result> ask(String address, Op op, String key, int options) {
        return call(address, (contacts, node) -> contacts.ask(node, op, key, options));
    }

    /** The item belongs to no map, so it carries no token. */
    public CompletableFuture<Result> store(String address, String key, String value, Mode mode, long expiry) {
        return call(
                address,
                (contacts, node) -> contacts.store(node, key, value, 0, exchange -> {
                    exchange.command.mode = mode;
                    exchange.command.expiry = expiry;
                    exchange.command.token = null;
                }));
    }

    private CompletableFuture<Result> call(
            String address, BiFunction<Contacts, RemoteNode, CompletableFuture<Result>> command) {
        for (Contacts pool : reach.pools()) {
            RemoteNode member = pool.nodeAt(address);
            if (member != null) {
                var onLoop = new CompletableFuture<Result>();
                command.apply(pool, member)
                        .whenComplete((result, failure) -> loop.execute(() -> {
                            if (failure == null) {
                                onLoop.complete(result);
                            } else {
                                onLoop.completeExceptionally(failure);
                            }
                        }));
                return onLoop;
            }
        }
        return command.apply(own, own.formerNode(address));
    }
}
