package dev.larder.protocol;

import java.util.Locale;

/**
 * A wire format as a server speaks it. One instance serves one connection. Replies are encoded in the order in which
 * their commands were decoded, though decoding may run well ahead.
 */
public interface Dialect {
    /**
     * Fills a freshly reset command from the input. Returns false, perhaps after consuming some bytes, if there is no
     * whole command yet. Bad input comes out as a refused command, never as an exception. If a command's {@linkplain
     * Command#valueFollows value follows}, refused or not, the caller consumes it.
     */
    boolean decode(Input in, Command command);

    /** Writes the reply up to its value. Returns true if the value and then the tail are to follow. */
    boolean encodeHead(Command command, Result result, Output out);

    /** Whether this reply's value is written as {@link Frames}; the tail then ends them. */
    default boolean framesValue(Command command) {
        return false;
    }

    void encodeTail(Command command, Output out);

    /** Asked after a reply is written. True if the command, which this may change, is to run again for more. */
    default boolean continues(Command command, Result result) {
        return false;
    }

    /** What a log calls the command. */
    default String nameOf(Command command) {
        return switch (command.op) {
            case STORE -> command.mode.name().toLowerCase(Locale.ROOT);
            default -> command.op.name().toLowerCase(Locale.ROOT);
        };
    }

    /** The memory that it keeps for commands which are still to run. */
    default long heldBytes() {
        return 0;
    }

    /** For a client that has not logged in: turns the command into a login, if this dialect takes it as one. */
    default void asLogin(Command command) {}

    /** Answers a login to a server that has no users, where every client may do everything. */
    default void logInWithoutUsers(Command command, Result result) {
        result.fail(Status.CLIENT_ERROR, "AUTH called without any password configured");
    }

    /** Writes a whole reply whose value, if any, is in the result. */
    default void encode(Command command, Result result, Output out) {
        if (encodeHead(command, result, out)) {
            if (framesValue(command)) {
                Frames.write(result.value.array, result.value.offset, result.value.length, out);
            } else {
                out.put(result.value);
            }
            encodeTail(command, out);
        }
    }
}
