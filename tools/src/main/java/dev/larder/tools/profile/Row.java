package dev.larder.tools.profile;

import dev.larder.placement.RequestType;

/**
 * One line of a request log.
 *
 * @param key as logged: percent-encoded or hashed
 * @param hops 0 if unknown
 */
record Row(
        long timeUs,
        String rack,
        String client,
        Verb verb,
        Result result,
        String key,
        int keyBytes,
        long valueBytes,
        long waitUs,
        int hops,
        double sample) {
    enum Verb {
        GET,
        SET,
        ADD,
        REPLACE,
        APPEND,
        PREPEND,
        CAS,
        DELETE,
        INCR,
        DECR,
        TOUCH,
        FLUSH,
        OTHER,
        PAGE
    }

    enum Result {
        HIT,
        MISS,
        CONFLICT,
        ERROR,
        UNKNOWN
    }

    /** Where the asker is. A client with no rack is a rack of its own. */
    String place() {
        return rack.isEmpty() ? client : rack;
    }

    boolean lacksOutcome() {
        return result == Result.UNKNOWN && verb != Verb.SET && verb != Verb.FLUSH && verb != Verb.OTHER;
    }

    RequestType type(boolean hitIfUnknown) {
        boolean hit = result == Result.UNKNOWN ? hitIfUnknown : result != Result.MISS;
        return switch (verb) {
            case GET -> hit ? RequestType.GET_HIT : RequestType.GET_MISS;
            case SET -> RequestType.SET;
            case ADD -> hit ? RequestType.ADD_HIT : RequestType.ADD_MISS;
            case REPLACE -> hit ? RequestType.REPLACE_HIT : RequestType.REPLACE_MISS;
            case APPEND, PREPEND -> hit ? RequestType.APPEND_HIT : RequestType.APPEND_MISS;
            case CAS ->
                result == Result.CONFLICT ? RequestType.CAS_CONFLICT : hit ? RequestType.CAS_HIT : RequestType.CAS_MISS;
            case DELETE -> hit ? RequestType.DELETE_HIT : RequestType.DELETE_MISS;
            case INCR -> hit ? RequestType.INCR_HIT : RequestType.INCR_MISS;
            case DECR -> hit ? RequestType.DECR_HIT : RequestType.DECR_MISS;
            case TOUCH -> hit ? RequestType.TOUCH_HIT : RequestType.TOUCH_MISS;
            case FLUSH -> RequestType.FLUSH;
            case OTHER, PAGE -> RequestType.OTHER;
        };
    }
}
