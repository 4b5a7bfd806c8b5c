package dev.larder.routing;

import dev.larder.net.Exchange;
import dev.larder.net.Loop;
import dev.larder.protocol.Options;
import dev.larder.protocol.Result;
import dev.larder.protocol.Status;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.RejectedExecutionException;
import java.util.function.Consumer;

/** Lets other threads put a command to any node or router, on connections that no client's traffic shares. */
public final class Messenger {
    private static final int UNUSED_MILLIS = 60_000;

    private final Loop loop;
    private final Map<RemoteNode, NodeLink> links = new HashMap<>();
    private final Map<RemoteNode, Long> usedAtMillis = new HashMap<>();

    public Messenger(Loop loop) {
        this.loop = loop;
    }

    /** The future always completes, by the link's deadline, and its result holds its own copy of the value. */
    public CompletableFuture<Result> ask(RemoteNode node, LinkSettings settings, Consumer<Exchange> fill) {
        var answer = new CompletableFuture<Result>();
        var exchange = new Exchange(done -> {
            done.result.value.detach();
            answer.complete(done.result);
        });
        fill.accept(exchange);
        exchange.command.options |= Options.STRICT;
        try {
            loop.executor.execute(() -> {
                loop.readClock();
                usedAtMillis.put(node, loop.nowMillis);
                links.computeIfAbsent(node, unlinked -> new NodeLink(loop, node, settings))
                        .send(exchange);
            });
        } catch (RejectedExecutionException e) {
            exchange.fail(Status.UNAVAILABLE, "the router is stopping");
        }
        return answer;
    }

    /** Closes the connection to a node that has left. */
    public void forget(RemoteNode node) {
        loop.executor.execute(() -> usedAtMillis.remove(node));
    }

    /** Called by the loop. */
    public void tick() {
        for (NodeLink link : List.copyOf(links.values())) {
            if (usedAtMillis.getOrDefault(link.node, Long.MIN_VALUE) < loop.nowMillis - UNUSED_MILLIS) {
                links.remove(link.node);
                usedAtMillis.remove(link.node);
                link.close();
            } else {
                link.tick();
            }
        }
    }

    /** Called by the loop. */
    public void close() {
        links.values().forEach(NodeLink::close);
    }
}
