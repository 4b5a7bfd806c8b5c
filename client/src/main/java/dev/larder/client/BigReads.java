package dev.larder.client;

import java.util.ArrayDeque;
import java.util.HashSet;
import java.util.Set;
import java.util.function.Consumer;

/**
 * Lets reads of big values take turns. Each needs a connection of its own, and a node's link fails those beyond its
 * limit, which a burst of asynchronous reads would pass. It belongs to the event loop.
 */
final class BigReads {
    private static final int MAX_AT_ONCE = 32;

    private record Turn(Call call, long deadlineMillis) {}

    private final Set<Call> running = new HashSet<>();
    private final ArrayDeque<Turn> waiting = new ArrayDeque<>();
    private final Consumer<Call> start;
    private boolean advancing;

    BigReads(Consumer<Call> start) {
        this.start = start;
    }

    void enter(Call call, long deadlineMillis) {
        waiting.add(new Turn(call, deadlineMillis));
        advance(Long.MIN_VALUE);
    }

    void leave(Call call) {
        if (running.remove(call)) {
            advance(Long.MIN_VALUE);
        }
    }

    /** A read whose deadline has passed goes out of turn, so slow codecs cannot hold it up for good. */
    void advance(long nowMillis) {
        if (advancing) {
            return; // A read has failed while it was being started.
        }
        advancing = true;
        while (!waiting.isEmpty() && (running.size() < MAX_AT_ONCE || waiting.element().deadlineMillis <= nowMillis)) {
            Call next = waiting.remove().call;
            running.add(next);
            start.accept(next);
        }
        advancing = false;
    }
}
