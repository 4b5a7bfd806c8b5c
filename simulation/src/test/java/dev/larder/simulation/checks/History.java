package dev.larder.simulation.checks;

import static java.util.concurrent.TimeUnit.SECONDS;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** All that the clients asked and were told, checked against promises 1 to 4 and 8. */
public final class History {
    /** Every value has this many digits, so that it can be recognised among a connection's bytes. */
    public static final int VALUE_DIGITS = 13;

    private static final long FIRST_VALUE = Operation.STEP * Operation.STEP;

    /** A memcached's TTLs are whole seconds, so a copy may gain almost one. */
    private static final long TTL_SLACK_NANOS = 1_200_000_000L;

    private final List<Operation> operations = new ArrayList<>();

    /** When each key was last evicted by any node. */
    private final Map<String, Long> evictedAtNanos = new HashMap<>();

    /** When any node has started, or has been flushed. */
    private final TreeSet<Long> emptiedAtNanos = new TreeSet<>();

    private final boolean refusesLateWrites;
    private final boolean replicates;
    private Violation lateWrite;

    /** Promise 8 holds only if the nodes refuse late writes. A write that is replicated reaches each replica at its own time. */
    public History(boolean refusesLateWrites, boolean replicates) {
        this.replicates = replicates;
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

    /** A value has reached a memcached. Promise 8 does not hold there, so a write that fails counts as in flight until its last bytes have arrived. That never excuses the copy of a write that was acknowledged. */
    public void reachedMemcached(long value, boolean givenUp, long nowNanos) {
        Operation writer = writerOf(value);
        if (writer != null && (givenUp || writer.outcome == Operation.Outcome.ERROR)) {
            writer.lateArrivalNanos = nowNanos;
        }
    }

    /** A Larder node has stored a value. Only a copy may do that after the client has been told of an error. */
    public void stored(long value, String node) {
        Operation writer = writerOf(value);
        if (writer != null && !writer.wasStored && writer.outcome == Operation.Outcome.ERROR) {
            lateWrite = new Violation("failed write landed late", writer, "on " + node);
        }
        if (writer != null) {
            writer.wasStored = true;
        }
    }

    public void emptied(long nowNanos) {
        emptiedAtNanos.add(nowNanos);
    }

    public void evicted(String key, long nowNanos) {
        evictedAtNanos.put(key, nowNanos);
    }

    /** Throws the first violation.
     *
     * @param keepsKeys whether a key may be missing only if somebody has removed it
     * @param hasRacks whether writers that meet may leave a miss, and a read may miss while a key changes racks
     */
    public void check(Predicate<String> keepsKeys, boolean hasRacks) {
        if (lateWrite != null) {
            throw lateWrite;
        }
        Map<String, List<Operation>> byKey = operations.stream()
                .filter(operation -> operation.verb != Operation.Verb.FLUSH)
                .collect(Collectors.groupingBy(operation -> operation.key, TreeMap::new, Collectors.toList()));
        List<Operation> allFlushes = operations.stream()
                .filter(operation -> operation.verb == Operation.Verb.FLUSH)
                .toList();
        byKey.forEach((key, ofKey) -> {
            // The key of a flush is its prefix, which is empty for all keys.
            List<Operation> flushes = allFlushes.stream()
                    .filter(flush -> key.startsWith(flush.key))
                    .toList();
            List<Operation> changes = Stream.concat(ofKey.stream(), flushes.stream())
                    .filter(operation -> operation.wrote != 0 || operation.removes())
                    .toList();
            List<Operation> hits = ofKey.stream()
                    .filter(operation -> operation.outcome == Operation.Outcome.OK && operation.saw != 0)
                    .toList();
            // Under replicated, a writer whose lock is flushed deletes its key.
            List<Operation> lockless = ofKey.stream()
                    .filter(write -> replicates
                            && !write.reads()
                            && flushes.stream().anyMatch(flush -> !flush.precedes(write) && !write.precedes(flush)))
                    .toList();
            hits.forEach(this::noteSource);
            hits.forEach(hit -> checkValue(hit, changes));
            // A replica or a copy that a failed write has not reached may still give the last acknowledged value.
            if (!hasRacks && !key.equals("hot")) {
                hits.forEach(hit -> checkUndone(hit, hits));
            }
            ofKey.stream()
                    .filter(operation ->
                            keepsKeys.test(key) && operation.outcome == Operation.Outcome.DECLINED && operation.reads())
                    .forEach(miss -> checkMiss(miss, changes, lockless, hasRacks));
            checkDecisions(ofKey);
        });
    }

    private void noteSource(Operation read) {
        Operation source = writerOf(read.saw);
        if (source == null
                || source.wrote == 0
                || !source.key.equals(read.key)
                || source.outcome == Operation.Outcome.DECLINED
                || source.startNanos > read.endNanos) {
            throw new Violation("value that nobody stored", read, source);
        }
        source.firstSeenNanos = Math.min(source.firstSeenNanos, read.endNanos);
        source.lastSeenNanos = read.reads() ? Math.max(source.lastSeenNanos, read.startNanos) : source.lastSeenNanos;
    }

    private void checkValue(Operation read, List<Operation> changes) {
        Operation source = writerOf(read.saw);
        for (Operation newer : changes) {
            String kind = newer != source && newer.replaces() && newer.precedes(read)
                    ? whyReplaced(source, newer, read)
                    : null;
            if (kind != null) {
                throw new Violation(kind, source, newer, read);
            }
        }
        if (source.ttlSeconds > 0
                && read.startNanos - Math.max(source.endNanos, source.lateNanos())
                        > SECONDS.toNanos(source.ttlSeconds) + TTL_SLACK_NANOS) {
            throw new Violation("expired value returned", source, read);
        }
    }

    /** What is wrong with reading the source's value after another write has ended, or null if the source may be the later. */
    private String whyReplaced(Operation source, Operation other, Operation read) {
        if (source.precedes(other)) {
            return source.outcome == Operation.Outcome.ERROR
                    ? "failed write landed late"
                    : other.removes() ? "deleted value returned" : "stale hit";
        }
        if (source.outcome != Operation.Outcome.OK) {
            return null;
        }
        if (source.firstSeenNanos < other.startNanos
                && other.verb != Operation.Verb.FLUSH
                && !mayHaveLostLock(source)) {
            return "write applied twice";
        }
        boolean bothLast = read.reads()
                && source.precedes(read)
                && other.lastSeenNanos > Math.max(source.endNanos, other.endNanos);
        return bothLast ? "readers disagree on the last write" : null;
    }

    /** Another writer may then overtake it between one replica and the next. */
    private boolean mayHaveLostLock(Operation write) {
        return replicates
                && !emptiedAtNanos
                        .subSet(write.startNanos, true, write.endNanos, true)
                        .isEmpty();
    }

    /** A failed write that was not there after its error never takes effect. */
    private void checkUndone(Operation read, List<Operation> hits) {
        Operation source = writerOf(read.saw);
        for (Operation earlier : source.outcome == Operation.Outcome.ERROR ? hits : List.<Operation>of()) {
            if (writerOf(earlier.saw).precedes(source) && source.precedes(earlier) && earlier.precedes(read)) {
                throw new Violation("failed write showed late", source, earlier, read);
            }
        }
    }

    private void checkMiss(Operation miss, List<Operation> changes, List<Operation> lockless, boolean hasRacks) {
        for (Operation stored : changes.reversed()) {
            if (stored.wrote == 0 || !stored.replaces() || !stored.precedes(miss)) {
                continue;
            }
            List<Operation> since = changes.stream()
                    .filter(other -> !other.precedes(stored) && other.startNanos <= miss.endNanos)
                    .toList();
            if (evictedAtNanos.getOrDefault(miss.key, 0L) < stored.startNanos
                    && lockless.stream().allMatch(other -> other.precedes(stored))
                    && since.stream()
                            .noneMatch(other -> other.removes()
                                    || other.ttlSeconds > 0
                                    || (hasRacks
                                            && (!other.precedes(miss)
                                                    || changes.stream().anyMatch(other::meets))))) {
                throw new Violation("lost key", stored, miss);
            }
            return; // Whatever excuses the miss of this write excuses that of the earlier ones.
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
                    || writerOf(operation.saw).lateNanos() != 0) {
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
