package dev.larder.protocol;

/** What a {@link Command} does. The codes are part of the link format. */
public enum Op {
    /** Reads an item, and may touch it, create it or claim its refill. */
    GET(1),
    STORE(2),
    DELETE(3),
    /** memcached's unsigned counters. */
    ARITHMETIC(4),
    FLUSH(5),
    /** {@link Command#text} names the group. */
    STATS(6),
    VERBOSITY(7),
    /** Needs no cache: a greeting, a no-op, or a command that was refused as it was read. */
    ANSWER(8),
    /** Like {@link #ANSWER}, and then the connection closes. */
    QUIT(9);

    public final int code;

    Op(int code) {
        this.code = code;
    }

    public boolean hasKey() {
        return this == GET || this == STORE || this == DELETE || this == ARITHMETIC;
    }
}
