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
    QUIT(9),
    /** One of Redis's changes that depend on the item as it is; see {@link Rewrite}. */
    REWRITE(10),
    /** Lists about {@link Command#initial} items from the position {@link Command#number}; 0 is start and end. */
    SCAN(11),
    /** Sets the memory limit to {@link Command#number} MiB. */
    MEMORY_LIMIT(12),
    /** The key is the user, and the value the password. */
    LOG_IN(13),
    SHUTDOWN(14),
    RELOAD_CERTIFICATES(15),
    /** Opens version 2 of the link format, and asks for the server's clock. */
    HELLO(16),
    /** Gives the {@link FencingToken} of the commands that follow. It has no reply, and reaches a node only if it has a value. */
    TOKEN(17),
    /** The states of several keys, for a node that has copies of them. The value holds a {@link Options#BACKUP} request for each. */
    COPIES(18);

    public final int code;

    Op(int code) {
        this.code = code;
    }

    public boolean hasKey() {
        return this == GET || this == STORE || this == DELETE || this == ARITHMETIC || this == REWRITE;
    }
}
