package dev.larder.protocol;

/** How a command ended. The codes are part of the link format. */
public enum Status {
    OK(0),
    NOT_FOUND(1),
    NOT_STORED(2),
    /** The CAS token did not match. */
    EXISTS(3),
    /** Nothing was done. The command is to be sent again on a connection of its own. */
    BULKY(4),
    NOT_NUMERIC(16),
    TOO_LARGE(17),
    OUT_OF_MEMORY(18),
    UNKNOWN_COMMAND(19),
    /** This and the following come with a message. */
    CLIENT_ERROR(20),
    SERVER_ERROR(21),
    /** The key's node did not answer. A write may or may not have taken effect. */
    UNAVAILABLE(22),
    /** An administrative command was turned down; the message is memcached's whole line for it. */
    REFUSED(23),
    UNAUTHENTICATED(24),
    WRONG_PASSWORD(25),
    /** The key holds a collection, and the command is for strings. */
    WRONG_TYPE(26),
    /** Nothing was done, because the command's keys are on several nodes. */
    CROSSED(27);

    public final int code;

    Status(int code) {
        this.code = code;
    }

    public boolean isError() {
        return code >= NOT_NUMERIC.code;
    }
}
