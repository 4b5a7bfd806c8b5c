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
    DATABASE(6),
    /** A flush of the keys that begin with {@link Command#text}, and whose flags have the bits of {@link Command#flags}. */
    PREFIX(7),
    /** A read for a near cache. The node will tell of the next change of its key. */
    TRACK(8);

    public final int code;

    Mode(int code) {
        this.code = code;
    }

    /** Whether a flush in this mode leaves some items. Only a Larder node can do that. */
    public boolean flushesPart() {
        return this == DATABASE || this == PREFIX;
    }

    public boolean joins() {
        return this == APPEND || this == PREPEND;
    }
}
