package dev.larder.acceptance.cluster;

import java.util.List;

/**
 * One command as its client saw it. Every value is a number: a {@code set} or {@code cas} writes a multiple of {@link
 * #STRIDE} that no other does, and {@code incr} adds one. So a value names the write that it stems from.
 *
 * @param written by a {@code set} or {@code cas}
 * @param seen by a hit, in the reply to an {@code incr}, or with the token that a {@code cas} used
 */
record Operation(Kind kind, String key, long written, long seen, Outcome outcome, long startMicros, long endMicros) {
    static final long STRIDE = 1_000_000;
    static final long NONE = -1;

    enum Kind {
        GET,
        GETS,
        SET,
        DELETE,
        CAS,
        INCR
    }

    enum Outcome {
        /** A hit, or an acknowledged write. A delete that found nothing is acknowledged too. */
        DONE,
        /** A miss, or a write that was turned down and had no effect. */
        REFUSED,
        /** An error. A write may have taken effect by then, but not later. */
        FAILED,
        /** The connection broke. A write may take effect at any time. */
        UNANSWERED
    }

    boolean isDone(Kind... kinds) {
        return outcome == Outcome.DONE && List.of(kinds).contains(kind);
    }

    Operation unanswered() {
        return new Operation(kind, key, written, seen, Outcome.UNANSWERED, startMicros, endMicros);
    }

    /** The value that the write behind {@link #seen} wrote. */
    long origin() {
        return seen - seen % STRIDE;
    }
}
