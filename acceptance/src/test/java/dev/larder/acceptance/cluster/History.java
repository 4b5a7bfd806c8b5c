package dev.larder.acceptance.cluster;

import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicLong;

/** What the clients of one test share: a clock, a source of unique values, CAS tokens, and the record. */
final class History {
    /** A CAS token, and the value that came with it. */
    record Token(String cas, long value) {}

    private final long startNanos = System.nanoTime();
    private final AtomicLong versions = new AtomicLong();
    private final Queue<Operation> operations = new ConcurrentLinkedQueue<>();

    /** Shared so that clients race with one token, and use old ones. */
    final Map<String, Token> tokens = new ConcurrentHashMap<>();

    long nowMicros() {
        return (System.nanoTime() - startNanos) / 1000;
    }

    long newValue() {
        return versions.incrementAndGet() * Operation.STRIDE;
    }

    void add(Operation operation) {
        operations.add(operation);
    }

    List<Operation> operations() {
        return List.copyOf(operations);
    }
}
