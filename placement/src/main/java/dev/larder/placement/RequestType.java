package dev.larder.placement;

import java.util.Locale;

/**
 * A command with its outcome. These are the types of Talaga and Chapin's Figure 1, but for one {@code SET} in place of
 * two, since a set's reply does not say whether the key existed, and with the commands that are newer than the paper.
 */
public enum RequestType {
    GET_HIT,
    GET_MISS,
    SET,
    /** The key existed, so nothing was stored. */
    ADD_HIT,
    ADD_MISS,
    REPLACE_HIT,
    REPLACE_MISS,
    /** Also prepend. */
    APPEND_HIT,
    APPEND_MISS,
    CAS_HIT,
    CAS_CONFLICT,
    CAS_MISS,
    DELETE_HIT,
    DELETE_MISS,
    INCR_HIT,
    INCR_MISS,
    DECR_HIT,
    DECR_MISS,
    FLUSH,
    TOUCH_HIT,
    TOUCH_MISS,
    /** A change that only Redis clients can ask for. */
    OTHER;

    public String label() {
        return name().toLowerCase(Locale.ROOT);
    }

    public boolean isRead() {
        return this == GET_HIT || this == GET_MISS;
    }

    public boolean isDelete() {
        return this == DELETE_HIT || this == DELETE_MISS;
    }

    /** The outcome shows that the key had no value. */
    public boolean isMiss() {
        return switch (this) {
            case GET_MISS,
                    ADD_MISS,
                    REPLACE_MISS,
                    APPEND_MISS,
                    CAS_MISS,
                    DELETE_MISS,
                    INCR_MISS,
                    DECR_MISS,
                    TOUCH_MISS -> true;
            default -> false;
        };
    }

    /** The outcome shows that the key had a value. */
    public boolean isHit() {
        return !isMiss() && this != SET && this != FLUSH && this != OTHER;
    }

    /** The key is different afterwards. */
    public boolean changes() {
        return this == ADD_MISS || !(isMiss() || this == GET_HIT || this == ADD_HIT || this == CAS_CONFLICT);
    }

    /** The request or its reply holds a whole value. */
    public boolean carriesValue() {
        return switch (this) {
            case GET_HIT, SET, ADD_HIT, ADD_MISS, REPLACE_HIT, REPLACE_MISS, CAS_HIT, CAS_CONFLICT, CAS_MISS -> true;
            default -> false;
        };
    }

    /** Under replication it goes to every replica without a look at them first. */
    boolean isBlind() {
        return this == SET || isDelete() || this == TOUCH_HIT || this == TOUCH_MISS;
    }
}
