package dev.larder.protocol.redis;

import java.util.Locale;

/** What a key holds. A collection's code is stored with it, in the place of a string's flags. */
public enum ValueType {
    STRING(0),
    HASH(1),
    SET(2),
    ZSET(3);

    public final int code;

    /** As {@code TYPE} gives it. */
    public final String word = name().toLowerCase(Locale.ROOT);

    ValueType(int code) {
        this.code = code;
    }

    public static ValueType of(boolean isCollection, int code) {
        return !isCollection ? STRING : code == HASH.code ? HASH : code == SET.code ? SET : ZSET;
    }
}
