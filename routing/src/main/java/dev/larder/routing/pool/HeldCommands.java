package dev.larder.routing.pool;

import dev.larder.net.server.Exchange;
import dev.larder.protocol.text.MemcachedCodec;
import dev.larder.routing.ExchangeQueue;
import java.util.HashSet;
import java.util.Set;
import java.util.function.Consumer;

/** The commands that wait for their keys' routes to change, in the order in which they came. */
final class HeldCommands {
    private final ExchangeQueue queue = new ExchangeQueue();
    private final Set<Long> positions = new HashSet<>();

    void add(Exchange exchange) {
        exchange.exclusive |= !MemcachedCodec.isOneRequest(exchange.command);
        exchange.command.detach();
        positions.add(exchange.hash);
        queue.add(exchange);
    }

    /** Whether a new command on this position would overtake one of these. */
    boolean has(long position) {
        return queue.peek() != null && positions.contains(position);
    }

    /** The action may add them again. */
    void release(Consumer<Exchange> action) {
        if (queue.peek() != null) {
            positions.clear();
            queue.drain(action);
        }
    }
}
