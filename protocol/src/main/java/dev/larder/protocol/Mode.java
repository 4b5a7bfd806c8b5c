package dev.larder.protocol;

/** The variant of an {@link Op}. The codes are part of the link format; memcached's are its meta mode letters. */
public enum Mode {
    SET('S'),
    ADD('E'),
    REPLACE('R'),
    APPEND('A'),
    PREPEND('P'),
    INCREMENT('I'),
    DECREMENT('D'),
    /** Reads and deletes. */
    TAKE(1),
    ADD_INTEGER(2),
    ADD_DECIMAL(3),
    /** Changes the TTL, if the conditions in {@link Command#number} hold. */
    RETIME(4),
    /** A call that changes nothing. */
    READ(5),
    /** A flush of one database other than 0, which a node that has no databases must not take for a flush of all. */
    DATABASE(6);

    public final int code;

    Mode(int code) {
        this.code = code;
    }

    public boolean joins() {
        return this == APPEND || this == PREPEND;
    }
}
