package dev.larder.acceptance.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import dev.larder.acceptance.cluster.Operation.Kind;
import dev.larder.acceptance.cluster.Operation.Outcome;
import java.util.List;
import org.junit.jupiter.api.Test;

class HistoryCheckerTest {
    private static final long OLD = Operation.STRIDE;
    private static final long NEW = 2 * Operation.STRIDE;
    private static final long NEWER = 3 * Operation.STRIDE;
    private static final String CAME_BACK = "a replaced value came back";

    private static final Operation FIRST = set(OLD, Outcome.DONE, 0, 1);

    @Test
    void aValueMayBeReadUntilTheWriteThatReplacesItIsAcknowledged() {
        Operation second = set(NEW, Outcome.DONE, 2, 5);
        assertThat(broken(FIRST, second, hit(NEW, 3, 4), hit(OLD, 4, 9))).isEmpty();
        assertThat(broken(FIRST, second, hit(OLD, 6, 7))).containsExactly(CAME_BACK);
    }

    @Test
    void aDeletedValueMustNotBeRead() {
        var delete = new Operation(Kind.DELETE, "key", Operation.NONE, Operation.NONE, Outcome.DONE, 2, 3);
        assertThat(broken(FIRST, delete, hit(OLD, 4, 5))).containsExactly(CAME_BACK);
    }

    @Test
    void eitherOfTwoOverlappingWritesMayWin() {
        assertThat(broken(set(OLD, Outcome.DONE, 0, 3), set(NEW, Outcome.DONE, 2, 5), hit(OLD, 6, 7)))
                .isEmpty();
    }

    @Test
    void aSlowWriteDoesNotHideAQuickOneThatReplacedTheValue() {
        assertThat(broken(set(NEWER, Outcome.DONE, 0, 6), FIRST, set(NEW, Outcome.DONE, 2, 3), hit(OLD, 7, 8)))
                .containsExactly(CAME_BACK);
    }

    @Test
    void aFailedWriteMayTakeEffectOrNotButNeverOverALaterOne() {
        Operation failed = set(NEW, Outcome.FAILED, 2, 3);
        assertThat(broken(FIRST, failed, hit(OLD, 4, 5), hit(NEW, 6, 7))).isEmpty();
        assertThat(broken(failed, set(NEWER, Outcome.DONE, 4, 5), hit(NEW, 6, 7)))
                .containsExactly(CAME_BACK);
    }

    @Test
    void aWriteWhoseConnectionBrokeIsStillInFlight() {
        assertThat(broken(set(OLD, Outcome.UNANSWERED, 0, 1), set(NEW, Outcome.DONE, 2, 3), hit(OLD, 4, 5)))
                .isEmpty();
    }

    @Test
    void aRefusedOrFutureWriteMustNotBeRead() {
        assertThat(broken(
                        set(OLD, Outcome.REFUSED, 0, 1), hit(OLD, 2, 3), hit(NEW, 4, 5), set(NEW, Outcome.DONE, 6, 7)))
                .containsExactly("a value that nobody wrote", "a value that nobody wrote");
    }

    @Test
    void oneTokenWinsOnceAndNotAfterItsValueWasReplaced() {
        assertThat(broken(FIRST, cas(NEW, 2, 5))).isEmpty();
        assertThat(broken(FIRST, cas(NEW, 2, 5), cas(NEWER, 3, 6))).containsExactly("two cas with one token succeeded");
        assertThat(broken(FIRST, set(NEW, Outcome.DONE, 2, 3), cas(NEWER, 4, 5)))
                .containsExactly(CAME_BACK);
    }

    @Test
    void aCounterNeitherRepeatsNorGoesBackUntilItIsReset() {
        assertThat(broken(FIRST, incr(OLD + 1, 2, 3), set(NEW, Outcome.DONE, 4, 5), incr(NEW + 1, 6, 7)))
                .isEmpty();
        assertThat(broken(FIRST, incr(OLD + 1, 2, 3), incr(OLD + 1, 4, 5))).containsExactly("a counter repeated");
        assertThat(broken(FIRST, incr(OLD + 1, 2, 3), hit(OLD, 4, 5))).containsExactly("a counter went back");
    }

    private static List<String> broken(Operation... history) {
        return HistoryChecker.check(List.of(history)).stream()
                .map(HistoryChecker.Violation::rule)
                .toList();
    }

    private static Operation set(long value, Outcome outcome, long start, long end) {
        return new Operation(Kind.SET, "key", value, Operation.NONE, outcome, start, end);
    }

    private static Operation hit(long value, long start, long end) {
        return new Operation(Kind.GET, "key", Operation.NONE, value, Outcome.DONE, start, end);
    }

    private static Operation cas(long value, long start, long end) {
        return new Operation(Kind.CAS, "key", value, OLD, Outcome.DONE, start, end);
    }

    private static Operation incr(long result, long start, long end) {
        return new Operation(Kind.INCR, "key", Operation.NONE, result, Outcome.DONE, start, end);
    }
}
