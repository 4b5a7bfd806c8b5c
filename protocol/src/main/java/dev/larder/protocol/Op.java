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
    COPIES(18),
    /** A command of Redis's that a Larder node runs itself. The value has its words, flags the version of RESP, and number the database. The result's value is the reply, without its last line end. */
    CALL(19),
    /** Runs the requests in its value at one instant. The first {@link Command#number} of them are reads, and nothing runs unless each finds its CAS token. The result's value has the others' replies. */
    TRANSACTION(20),
    /** By its mode: stores the script in the value, forgets all, or gives as statistics the sources of the SHA-1s in the value. */
    SCRIPT(21),
    /** Lists all keys of the database {@link Command#number} that match the pattern in {@link Command#text}. */
    KEYS(22),
    /** Asks a router for its map, to send commands straight to the nodes. The value reports the load that went that way. */
    MAP(23),
    /** Waits briefly for changes of the keys that were read with {@link Mode#TRACK}; see {@link KeyChanges}. */
    CHANGES(24);

    public final int code;

    Op(int code) {
        this.code = code;
    }

    public boolean hasKey() {
        return this == GET || this == STORE || this == DELETE || this == ARITHMETIC || this == REWRITE || isProgram();
    }

    /** Whether only a Larder node can run it, and it may have {@linkplain Command#otherKeys other keys}. */
    public boolean isProgram() {
        return this == CALL || this == TRANSACTION;
    }
}
