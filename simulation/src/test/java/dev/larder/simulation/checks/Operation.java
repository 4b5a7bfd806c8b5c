package dev.larder.simulation.checks;

import java.util.Locale;

/** One request of a client, and what came of it. Times are true nanoseconds. */
public final class Operation {
    public enum Verb {
        GET,
        GETS,
        SET,
        ADD,
        CAS,
        INCR,
        DELETE,
        FLUSH
    }

    public enum Outcome {
        /** No reply has come, and perhaps none will. */
        UNKNOWN,
        OK,
        /** A miss, or a write that its condition turned down. */
        DECLINED,
        ERROR
    }

    /** Each write stores a multiple of this that is its own, so a counter's value also tells which write began it. */
    public static final long STEP = 1_000_000;

    public final Verb verb;
    public final String key;
    public final String router;
    public final Object connection;
    public final int number;
    public final long startNanos;
    public long endNanos = Long.MAX_VALUE;
    public Outcome outcome = Outcome.UNKNOWN;
    public String error = "";
    public long wrote;
    public int ttlSeconds;

    /** The value that a read or an increment gave, or that a cas expected. */
    public long saw;

    public long token;

    /** When a memcached, which cannot refuse a late write, was last sent this value too late. */
    long lateArrivalNanos;

    /** Whether a Larder node has stored this value. */
    boolean wasStored;

    /** The earliest end and the latest start of the reads that gave this value. */
    long firstSeenNanos = Long.MAX_VALUE;

    long lastSeenNanos;

    Operation(Verb verb, String key, String router, Object connection, int number, long startNanos) {
        this.verb = verb;
        this.key = key;
        this.router = router;
        this.connection = connection;
        this.number = number;
        this.startNanos = startNanos;
    }

    boolean reads() {
        return verb == Verb.GET || verb == Verb.GETS;
    }

    boolean removes() {
        return verb == Verb.DELETE || verb == Verb.FLUSH;
    }

    /** Whether its client was told that the key's earlier value is gone. */
    boolean replaces() {
        return (outcome == Outcome.OK && (wrote != 0 || removes()))
                || (outcome == Outcome.DECLINED && verb == Verb.DELETE);
    }

    /** Until when a write that failed was still in flight, or 0. */
    long lateNanos() {
        return outcome == Outcome.OK ? 0 : lateArrivalNanos;
    }

    /** Whether the two were under way at once, through different routers or on a key that is streamed. */
    boolean meets(Operation other) {
        return (!router.equals(other.router) || (key.startsWith("big") && this != other))
                && !precedes(other)
                && !other.precedes(this);
    }

    /** Whether this must have taken effect before the other, if it did at all. */
    boolean precedes(Operation other) {
        return lateNanos() < other.startNanos
                && (endNanos < other.startNanos
                        || (connection == other.connection && number < other.number && outcome != Outcome.UNKNOWN));
    }

    @Override
    public String toString() {
        return String.format(
                        Locale.ROOT,
                        "%.4f to %.4f %s %s %s %s%s%s %s",
                        startNanos / 1e9,
                        outcome == Outcome.UNKNOWN ? Double.NaN : endNanos / 1e9,
                        router,
                        verb,
                        key,
                        wrote == 0 ? "" : wrote + " ",
                        outcome,
                        saw == 0 ? "" : " " + saw,
                        error)
                .strip();
    }
}
