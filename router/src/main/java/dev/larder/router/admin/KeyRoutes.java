package dev.larder.router.admin;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.CompletableFuture.completedFuture;

import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.larder.net.runtime.Loop;
import dev.larder.net.security.Access;
import dev.larder.net.server.Backend;
import dev.larder.protocol.Command;
import dev.larder.protocol.Expiry;
import dev.larder.protocol.Op;
import dev.larder.protocol.Options;
import dev.larder.protocol.PrefixFlush;
import dev.larder.protocol.Result;
import dev.larder.protocol.Status;
import dev.larder.protocol.redis.ValueType;
import dev.larder.router.cluster.Cluster;
import dev.larder.routing.OwnKeys;
import dev.larder.routing.Route;
import dev.larder.routing.pool.NodesBackend;
import dev.larder.routing.remote.RemoteNode;
import java.util.concurrent.CompletableFuture;

/**
 * The admin API's routes that look up a key, or delete a key or a prefix. Keys and prefixes have one character for each byte.
 *
 * @param pool the loop's way to the nodes
 * @param router the same loop's way for clients' commands
 */
public record KeyRoutes(Loop loop, NodesBackend pool, Backend router, Access access) {
    private static final int SHOWN_BYTES = 1024;
    private static final int UNSEEN = Options.INSPECT | Options.NO_BUMP | Options.STRICT | Options.REDIS;

    /** Long enough for a node that has failed to be marked down, or to be back from a restart. */
    private static final int PATIENCE_MILLIS = 20_000;

    private static final int RETRY_MILLIS = 250;

    /** It counts as no read, so it changes neither the figures nor what is evicted next. */
    CompletableFuture<ObjectNode> lookUp(String key) {
        Command describe = command(Op.GET, key, UNSEEN | Options.WANT_DETAILS);
        Command start = command(Op.GET, key, UNSEEN | Options.WANT_VALUE | Options.RANGE);
        start.number = SHOWN_BYTES - 1;
        return loop.submit(() -> Route.ask(pool, describe)
                .thenApply(KeyRoutes::found)
                .thenCompose(item -> {
                    RemoteNode node = pool.nodeAt(pool.positionOf(key.getBytes(ISO_8859_1)));
                    boolean collection = item.has(Result.COLLECTION);
                    ObjectNode report = JsonNodeFactory.instance
                            .objectNode()
                            .put("key", InsightRoutes.text(key))
                            .put("node", node == null ? null : node.address().name())
                            .put("type", ValueType.of(collection, item.flags).word)
                            .put("bytes", item.size)
                            .put("flags", collection ? null : Integer.toUnsignedLong(item.flags))
                            .put("ttl_s", item.ttlMillis == Result.NO_TTL ? null : Expiry.toSeconds(item.ttlMillis))
                            .put("idle_s", item.idleSeconds);
                    return collection
                            ? completedFuture(report)
                            : Route.ask(pool, start)
                                    .thenApply(KeyRoutes::found)
                                    .thenApply(
                                            read -> report.put("value_start", new String(read.value.toArray(), UTF_8)));
                }));
    }

    CompletableFuture<ObjectNode> delete(String key) {
        Command delete = command(Op.DELETE, key, 0);
        return loop.submit(() -> Route.ask(router, delete))
                .thenApply(KeyRoutes::found)
                .thenApply(_ -> deleted("key", key));
    }

    CompletableFuture<ObjectNode> deletePrefix(String prefix) {
        String objection = PrefixFlush.objection(prefix);
        if (objection != null) {
            throw new Cluster.Refusal(400, objection);
        }
        if (!access.flushEnabled()) {
            throw new Cluster.Refusal(403, "this router was started with -F, which forbids flushes");
        }
        return loop.submit(() -> flush(PrefixFlush.of(prefix), loop.nowMillis + PATIENCE_MILLIS))
                .thenApply(KeyRoutes::found)
                .thenApply(_ -> deleted("prefix", prefix));
    }

    private CompletableFuture<Result> flush(Command flush, long untilMillis) {
        return Route.ask(router, flush)
                .thenCompose(result -> result.status == Status.UNAVAILABLE && loop.nowMillis < untilMillis
                        ? loop.after(RETRY_MILLIS).thenCompose(_ -> flush(flush, untilMillis))
                        : completedFuture(result));
    }

    private static ObjectNode deleted(String what, String name) {
        return JsonNodeFactory.instance
                .objectNode()
                .put(what, InsightRoutes.text(name))
                .put("deleted", true);
    }

    private static Command command(Op op, String key, int options) {
        byte[] bytes = key.getBytes(ISO_8859_1);
        if (bytes.length == 0 || OwnKeys.isOwn(bytes)) {
            throw new Cluster.Refusal(400, bytes.length == 0 ? "the key is empty" : "Larder keeps that key for itself");
        }
        return Route.own(op, bytes, bytes.length, options, _ -> {}).command;
    }

    private static Result found(Result result) {
        return switch (result.status) {
            case OK -> result;
            case NOT_FOUND -> throw new Cluster.Refusal(404, "the cache does not have that key");
            case CLIENT_ERROR, REFUSED -> throw new Cluster.Refusal(409, result.message);
            default ->
                throw new Cluster.Refusal(
                        503, result.message.isEmpty() ? "a node does not have this command" : result.message);
        };
    }
}
