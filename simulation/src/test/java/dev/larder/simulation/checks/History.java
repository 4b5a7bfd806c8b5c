package dev.larder.simulation.checks;

import static java.util.concurrent.TimeUnit.SECONDS;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** All that the clients asked and were told, checked against promises 1 to 4 and 8. */
public final class History {
    /** Every value has 13 digits, so that it can be recognised among a connection's bytes. */
    private static final long FIRST_VALUE = Operation.STEP * Operation.STEP;

    /** A memcached's TTLs are whole seconds, so a copy may gain almost one. */
    private static final long TTL_SLACK_NANOS = 1_200_000_000L;

    private final List<Operation> operations = new ArrayList<>();

    private final boolean refusesLateWrites;

    /** Promise 8 holds only if the nodes refuse late writes. */
    public History(boolean refusesLateWrites) {
        this.refusesLateWrites = refusesLateWrites;
    }

    public Operation begin(Operation.Verb verb, String key, String router, Object connection, long nowNanos) {
        var operation = new Operation(verb, key, router, connection, operations.size(), nowNanos);
        boolean stores = verb == Operation.Verb.SET || verb == Operation.Verb.ADD || verb == Operation.Verb.CAS;
        operation.wrote = stores ? FIRST_VALUE + Operation.STEP * operations.size() : 0;
        operations.add(operation);
        return operation;
    }

    public List<Operation> operations() {
        return operations;
    }

    private Operation writerOf(long value) {
        long number = (value - FIRST_VALUE) / Operation.STEP;
        return value >= FIRST_VALUE && number < operations.size() ? operations.get((int) number) : null;
    }

    /**
     * A value has reached a memcached. Promise 8 does not hold there, so the write counts as still in flight if its
     * client has been told of an error, or if the router that sent these bytes has given up on them.
     */
    public void reachedMemcached(long value, boolean givenUp, long nowNanos) {
        Operation writer = writerOf(value);
        if (writer != null && (givenUp || writer.outcome == Operation.Outcome.ERROR)) {
            writer.lateArrivalNanos = nowNanos;
        }
    }

    /** {@code mayLose} says which keys may be missing although nobody has removed them. */
    public void check(Predicate<String> mayLose) {
        Map<String, List<Operation>> byKey = operations.stream()
                .collect(Collectors.groupingBy(operation -> operation.key, TreeMap::new, Collectors.toList()));
        List<Operation> flushes = Objects.requireNonNullElse(byKey.remove(""), List.of());
        byKey.forEach((key, ofKey) -> {
            List<Operation> changes = Stream.concat(ofKey.stream(), flushes.stream())
                    .filter(operation -> operation.wrote != 0 || operation.removes())
                    .toList();
            for (Operation operation : ofKey) {
                if (operation.outcome == Operation.Outcome.OK && operation.saw != 0) {
                    checkValue(operation, changes);
                } else if (operation.outcome == Operation.Outcome.DECLINED && operation.reads() && !mayLose.test(key)) {
                    checkMiss(operation, changes);
                }
            }
            checkDecisions(ofKey);
        });
    }

    private void checkValue(Operation read, List<Operation> changes) {
        Operation source = writerOf(read.saw);
        if (source == null
                || source.wrote == 0
                || !source.key.equals(read.key)
                || source.outcome == Operation.Outcome.DECLINED
                || source.startNanos > read.endNanos) {
            throw new Violation("value that nobody stored", read, source);
        }
        for (Operation newer : changes) {
            if (newer.replaces() && source.precedes(newer) && newer.precedes(read)) {
                throw new Violation(
                        source.outcome == Operation.Outcome.ERROR
                                ? "failed write landed late"
                                : newer.removes() ? "deleted value returned" : "stale hit",
                        source,
                        newer,
                        read);
            }
        }
        if (source.ttlSeconds > 0
                && read.startNanos - Math.max(source.endNanos, source.lateArrivalNanos)
                        > SECONDS.toNanos(source.ttlSeconds) + TTL_SLACK_NANOS) {
            throw new Violation("expired value returned", source, read);
        }
    }

    private static void checkMiss(Operation miss, List<Operation> changes) {
        for (Operation stored : changes) {
            if (stored.wrote != 0
                    && stored.replaces()
                    && stored.precedes(miss)
                    && changes.stream()
                            .noneMatch(other -> (other.removes() || other.ttlSeconds > 0)
                                    && !other.precedes(stored)
                                    && other.startNanos <= miss.endNanos)) {
                throw new Violation("lost key", stored, miss);
            }
        }
    }

    /** One owner decides each increment and each cas, once. */
    private void checkDecisions(List<Operation> ofKey) {
        var decided = new HashMap<Long, Operation>();
        List<Operation> increments = ofKey.stream()
                .filter(operation -> operation.verb == Operation.Verb.INCR)
                .toList();
        for (Operation operation : ofKey) {
            if (operation.outcome != Operation.Outcome.OK
                    || operation.saw == 0
                    || writerOf(operation.saw).lateArrivalNanos != 0) {
                continue;
            }
            Operation rival = operation.reads() ? null : decided.putIfAbsent(operation.saw, operation);
            if (rival != null) {
                throw new Violation(
                        operation.verb == Operation.Verb.CAS ? "two winners of a cas" : "repeated increment",
                        rival,
                        operation);
            }
            int tries = 0;
            for (Operation increment : increments) {
                boolean mayCount = !increment.precedes(writerOf(operation.saw))
                        || (increment.outcome == Operation.Outcome.ERROR && !refusesLateWrites);
                tries += mayCount
                                && increment.outcome != Operation.Outcome.DECLINED
                                && increment.startNanos <= operation.endNanos
                        ? 1
                        : 0;
                if (increment.saw > operation.saw
                        && increment.saw / Operation.STEP == operation.saw / Operation.STEP
                        && increment.precedes(operation)) {
                    throw new Violation("lost increment", increment, operation);
                }
            }
            if (operation.saw % Operation.STEP > tries) {
                throw new Violation("increment applied twice", writerOf(operation.saw), operation);
            }
        }
    }
}
