package dev.larder.protocol;

import java.math.BigDecimal;
import java.math.RoundingMode;
import org.jspecify.annotations.Nullable;

/**
 * What Redis's conditional changes do to an item. A Larder node carries the plan out under the key's lock, and a router
 * over memcached with a CAS token.
 */
public final class Rewrite {
    public enum Action {
        NONE,
        /** Stores the command's value. */
        STORE,
        /** Stores the computed number, and keeps flags and deadline. */
        STORE_NUMBER,
        RETIME,
        DELETE
    }

    // The conditions of RETIME.
    public static final int IF_NO_TTL = 1;
    public static final int IF_TTL = 1 << 1;
    public static final int IF_LATER = 1 << 2;
    public static final int IF_SOONER = 1 << 3;

    public static final String NOT_AN_INTEGER = "value is not an integer or out of range";
    public static final String NOT_A_FLOAT = "value is not a valid float";
    /** No longer value is a number. */
    public static final int MAX_NUMBER_BYTES = 5120;

    private static final int DECIMAL_PLACES = 17;
    private static final int MAX_DECIMAL_EXPONENT = 4932;

    private Rewrite() {}

    public static boolean readsNumber(Command command) {
        return command.mode == Mode.ADD_INTEGER || command.mode == Mode.ADD_DECIMAL;
    }

    /**
     * Sets the result's status and number, and says what to do.
     *
     * @param old the item's value if {@link #readsNumber}, or anything if it has none; null if there is no item
     * @param oldDeadline like {@code newDeadline} on any clock, with {@code Long.MAX_VALUE} for never
     * @param computed receives the text of a new number
     */
    public static Action plan(
            Command command, @Nullable Slice old, long oldDeadline, long newDeadline, Result result, Output computed) {
        computed.clear();
        return switch (command.mode) {
            case ADD_INTEGER -> addInteger(old, command.number, result, computed);
            case ADD_DECIMAL -> addDecimal(old, command.value, result, computed);
            case TAKE -> old == null ? decline(Status.NOT_FOUND, result) : Action.DELETE;
            case RETIME ->
                old != null && allows((int) command.number, oldDeadline, newDeadline)
                        ? Action.RETIME
                        : decline(Status.NOT_STORED, result);
            default ->
                command.mode == (old == null ? Mode.REPLACE : Mode.ADD)
                        ? decline(Status.NOT_STORED, result)
                        : Action.STORE;
        };
    }

    private static boolean allows(int conditions, long old, long wanted) {
        int met = (old == Long.MAX_VALUE ? IF_NO_TTL : IF_TTL)
                | (wanted > old ? IF_LATER : 0)
                | (wanted < old ? IF_SOONER : 0);
        return (conditions & ~met) == 0;
    }

    private static Action addInteger(@Nullable Slice old, long step, Result result, Output computed) {
        var decimals = new Decimals();
        long before = old == null ? 0 : decimals.canonical(old.array, old.offset, old.offset + old.length);
        long sum = before + step;
        if (decimals.failed) {
            return refuse(NOT_AN_INTEGER, result);
        }
        if (((before ^ sum) & (step ^ sum)) < 0) {
            return refuse("increment or decrement would overflow", result);
        }
        result.number = sum;
        computed.putSigned(sum);
        return Action.STORE_NUMBER;
    }

    private static Action addDecimal(@Nullable Slice old, Slice step, Result result, Output computed) {
        BigDecimal before = old == null ? BigDecimal.ZERO : decimal(old);
        BigDecimal added = decimal(step);
        if (before == null || added == null) {
            boolean infinite = before != null && step.toString().matches("(?i)[+-]?inf(inity)?");
            return refuse(infinite ? "increment would produce NaN or Infinity" : NOT_A_FLOAT, result);
        }
        BigDecimal sum = before.add(added).setScale(DECIMAL_PLACES, RoundingMode.HALF_EVEN);
        computed.put(sum.stripTrailingZeros().toPlainString());
        result.value.copy(computed.data, 0, computed.length);
        result.size = computed.length;
        result.marks |= Result.HAS_VALUE;
        return Action.STORE_NUMBER;
    }

    private static @Nullable BigDecimal decimal(Slice text) {
        try {
            BigDecimal number = text.length > MAX_NUMBER_BYTES ? null : new BigDecimal(text.toString());
            boolean inRange =
                    number != null && Math.abs((long) number.precision() - number.scale()) <= MAX_DECIMAL_EXPONENT;
            return inRange ? number : null;
        } catch (NumberFormatException e) {
            return null;
        }
    }

    private static Action decline(Status status, Result result) {
        result.status = status;
        return Action.NONE;
    }

    private static Action refuse(String message, Result result) {
        result.fail(Status.CLIENT_ERROR, message);
        return Action.NONE;
    }
}
