package dev.larder.routing;

import dev.larder.net.Exchange;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A queue that allocates nothing, linked through its exchanges. */
final class ExchangeQueue {
    private @Nullable Exchange first;
    private @Nullable Exchange last;

    @Nullable
    Exchange peek() {
        return first;
    }

    void add(Exchange exchange) {
        exchange.nextInBackend = null;
        if (last == null) {
            first = exchange;
        } else {
            last.nextInBackend = exchange;
        }
        last = exchange;
    }

    @Nullable
    Exchange poll() {
        Exchange taken = first;
        if (taken != null) {
            first = taken.nextInBackend;
            last = first == null ? null : last;
        }
        return taken;
    }

    /** Empties the queue first, so that the action may add to it. */
    void drain(Consumer<Exchange> action) {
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
