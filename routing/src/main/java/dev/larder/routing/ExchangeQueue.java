package dev.larder.routing;

import dev.larder.net.server.Exchange;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A queue that allocates nothing, linked through its exchanges. */
public final class ExchangeQueue {
    private @Nullable Exchange first;
    private @Nullable Exchange last;

    @Nullable
    public Exchange peek() {
        return first;
    }

    public void add(Exchange exchange) {
        exchange.nextInBackend = null;
        if (last == null) {
            first = exchange;
        } else {
            last.nextInBackend = exchange;
        }
        last = exchange;
    }

    @Nullable
    public Exchange poll() {
        Exchange taken = first;
        if (taken != null) {
            first = taken.nextInBackend;
            last = first == null ? null : last;
        }
        return taken;
    }

    /** Empties the queue first, so that the action may add to it. */
    public void drain(Consumer<Exchange> action) {
        Exchange next = first;
        first = null;
        last = null;
        while (next != null) {
            Exchange taken = next;
            next = taken.nextInBackend;
            action.accept(taken);
        }
    }
}
