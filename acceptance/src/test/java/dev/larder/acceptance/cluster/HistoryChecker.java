package dev.larder.acceptance.cluster;

import dev.larder.acceptance.cluster.Operation.Kind;
import dev.larder.acceptance.cluster.Operation.Outcome;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.function.ToLongFunction;
import java.util.stream.Collectors;

/** Holds one key's history to the promises: no value comes back once replaced, and one owner decides each update. */
final class HistoryChecker {
    record Violation(String rule, List<Operation> evidence) {}

    private final List<Operation> history;
    private final Map<Long, Operation> writesByValue;
    private final NavigableMap<Long, Operation> lastBegunWrite;
    private final Map<Long, NavigableMap<Long, Operation>> highestCountByOrigin = new HashMap<>();
    private final List<Violation> violations = new ArrayList<>();

    private HistoryChecker(List<Operation> history) {
        this.history = history;
        writesByValue = history.stream()
                .filter(write -> write.written() != Operation.NONE && write.outcome() != Outcome.REFUSED)
                .collect(Collectors.toMap(Operation::written, write -> write));
        lastBegunWrite = runningMaximum(done(Kind.SET, Kind.DELETE, Kind.CAS), Operation::startMicros);
        done(Kind.INCR).stream()
                .collect(Collectors.groupingBy(Operation::origin))
                .forEach((origin, counts) -> highestCountByOrigin.put(origin, runningMaximum(counts, Operation::seen)));
    }

    static List<Violation> check(List<Operation> history) {
        return history.stream().collect(Collectors.groupingBy(Operation::key)).values().stream()
                .flatMap(ofOneKey -> new HistoryChecker(ofOneKey).violations().stream())
                .toList();
    }

    private List<Violation> violations() {
        // A cas that succeeds claims, as a hit does, that the value it saw was current.
        done(Kind.GET, Kind.GETS, Kind.INCR, Kind.CAS).forEach(this::checkCurrent);
        checkDistinct(Kind.CAS, "two cas with one token succeeded");
        checkDistinct(Kind.INCR, "a counter repeated");
        return violations;
    }

    private void checkCurrent(Operation read) {
        Operation write = writesByValue.get(read.origin());
        if (write == null || write.startMicros() > read.endMicros()) {
            report("a value that nobody wrote", read);
            return;
        }
        var later = lastBegunWrite.lowerEntry(read.startMicros());
        if (later != null
                && write.outcome() != Outcome.UNANSWERED
                && later.getValue().startMicros() > write.endMicros()) {
            report("a replaced value came back", write, later.getValue(), read);
        }
        var count = highestCountByOrigin
                .getOrDefault(read.origin(), Collections.emptyNavigableMap())
                .lowerEntry(read.startMicros());
        if (count != null && count.getValue().seen() > read.seen()) {
            report("a counter went back", count.getValue(), read);
        }
    }

    private void checkDistinct(Kind kind, String rule) {
        Map<Long, Operation> bySeen = new HashMap<>();
        for (Operation update : done(kind)) {
            Operation twin = bySeen.put(update.seen(), update);
            if (twin != null) {
                report(rule, twin, update);
            }
        }
    }

    /** For any time, the floor entry is the greatest of the operations that had ended by then. */
    private static NavigableMap<Long, Operation> runningMaximum(
            List<Operation> operations, ToLongFunction<Operation> measure) {
        var records = new TreeMap<Long, Operation>();
        operations.stream()
                .sorted(Comparator.comparingLong(Operation::endMicros))
                .forEach(operation -> {
                    if (records.isEmpty()
                            || measure.applyAsLong(operation)
                                    > measure.applyAsLong(records.lastEntry().getValue())) {
                        records.put(operation.endMicros(), operation);
                    }
                });
        return records;
    }

    private List<Operation> done(Kind... kinds) {
        return history.stream().filter(operation -> operation.isDone(kinds)).toList();
    }

    private void report(String rule, Operation... evidence) {
        violations.add(new Violation(rule, List.of(evidence)));
    }
}
