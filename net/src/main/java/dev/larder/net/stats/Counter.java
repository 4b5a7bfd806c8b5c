package dev.larder.net.stats;

import java.util.Locale;

/** The events that are counted. In lower case, each name is the one in memcached's {@code stats}. */
public enum Counter {
    TOTAL_CONNECTIONS,
    REJECTED_CONNECTIONS,
    /** Closed because they held buffers that others needed. Larder's own. */
    SHED_CONNECTIONS,
    /** Closed because a big value on its way in or out stood still. Larder's own. */
    STREAM_TIMEOUTS,
    CONN_YIELDS,
    IDLE_KICKS,
    AUTH_CMDS,
    AUTH_ERRORS,
    SSL_HANDSHAKE_ERRORS,
    BYTES_READ,
    BYTES_WRITTEN,
    CMD_GET,
    CMD_SET,
    CMD_FLUSH,
    CMD_TOUCH,
    CMD_META,
    GET_HITS,
    GET_MISSES,
    GET_EXPIRED,
    DELETE_MISSES,
    DELETE_HITS,
    INCR_MISSES,
    INCR_HITS,
    DECR_MISSES,
    DECR_HITS,
    CAS_MISSES,
    CAS_HITS,
    CAS_BADVAL,
    TOUCH_HITS,
    TOUCH_MISSES,
    STORE_TOO_LARGE,
    STORE_NO_MEMORY;

    public String statName() {
        return name().toLowerCase(Locale.ROOT);
    }

    /** Whether this counts connections and their traffic, as against commands on items. */
    public boolean isOfConnections() {
        return compareTo(CMD_GET) < 0;
    }
}
