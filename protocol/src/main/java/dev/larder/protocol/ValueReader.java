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

    /** How many of the bytes that come next are known to be the value's own, without any framing among them. */
    int bytesAhead();

    /** So many of those have gone to their place without passing through the input. */
    void skip(int count);

    /** Once the value has ended: the deadline that followed it, or 0. */
    default long deadlineMillis() {
        return 0;
    }
}
