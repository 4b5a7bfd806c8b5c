package dev.larder.routing.link;

import dev.larder.net.runtime.Loop;
import dev.larder.net.server.Exchange;
import dev.larder.protocol.Options;
import dev.larder.protocol.Result;
import dev.larder.protocol.Status;
import dev.larder.routing.remote.LinkSettings;
import dev.larder.routing.remote.RemoteNode;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;

/** Sends the control loop's commands to any node or router, on connections that no client's traffic shares. */
public final class Messenger {
    private static final int UNUSED_MILLIS = 60_000;

    private final Loop loop;
    private final Map<RemoteNode, NodeLink> links = new LinkedHashMap<>();
    private final Map<RemoteNode, Long> usedAtMillis = new LinkedHashMap<>();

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
        boolean running = loop.execute(() -> {
            usedAtMillis.put(node, loop.nowMillis);
            links.computeIfAbsent(node, unlinked -> new NodeLink(loop, node, settings))
                    .send(exchange);
        });
        if (!running) {
            exchange.fail(Status.UNAVAILABLE, "the router is stopping");
        }
        return answer;
    }

    /** Closes the connection to a node that has left. */
    public void forget(RemoteNode node) {
        loop.execute(() -> usedAtMillis.remove(node));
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
