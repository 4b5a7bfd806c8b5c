package dev.larder.protocol;

/** Reads one value piece by piece, as it arrives. */
public interface ValueReader {
    enum Step {
        /** Some of the value's bytes were found. */
        PIECE,
        NEEDS_INPUT,
        END,
        /** The value is not followed by the line end that it needs. */
        BAD_END
    }

    /** Consumes input up to the next piece of the value, which is then a view in {@code piece}. */
    Step next(Input in, Slice piece);

    /** Once the value has ended: the deadline that followed it, or 0. */
    default long deadlineMillis() {
        return 0;
    }
}
