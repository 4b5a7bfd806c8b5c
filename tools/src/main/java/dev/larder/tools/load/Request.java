package dev.larder.tools.load;

import org.jspecify.annotations.Nullable;

/** A request in flight, and what its reply has said so far. Its connection reuses it. */
final class Request {
    final int[] keys;
    boolean isSet;

    /** A delete counts as a set. */
    boolean isDelete;

    long dueNanos;

    /** How many of a get's keys the reply has passed. */
    int answered;

    int hits;
    boolean sawHeader;

    @Nullable
    String error;

    Request(int width) {
        keys = new int[width];
    }

    void reset(boolean set, long due) {
        isSet = set;
        isDelete = false;
        dueNanos = due;
        answered = 0;
        hits = 0;
        sawHeader = false;
        error = null;
    }
}
