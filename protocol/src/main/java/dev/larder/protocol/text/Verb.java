package dev.larder.protocol.text;

import dev.larder.protocol.Command;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** The first word of a text or meta command, and how many words it needs. memcached ignores any further ones. */
enum Verb {
    GET(2),
    GETS(2),
    GAT(3),
    GATS(3),
    SET(5),
    ADD(5),
    REPLACE(5),
    APPEND(5),
    PREPEND(5),
    CAS(5),
    SGET(2),
    SGETS(2),
    SSET(4, 5),
    SADD(4, 5),
    SREPLACE(4, 5),
    SAPPEND(4, 5),
    SPREPEND(4, 5),
    SCAS(5, 6),
    DELETE(2),
    INCR(3),
    DECR(3),
    TOUCH(3),
    MG(2),
    MS(3),
    MD(2),
    MA(2),
    ME(2),
    MN(1),
    FLUSH_ALL(1),
    FLUSH_PREFIX(2, 3),
    STATS(1),
    VERBOSITY(1),
    VERSION(1),
    QUIT(1),
    CACHE_MEMLIMIT(1),
    LRU_CRAWLER(1),
    LRU(1),
    SLABS(1),
    REFRESH_CERTS(1),
    SHUTDOWN(1);

    private static final Verb[] ALL = values();

    private final String word = name().toLowerCase(Locale.ROOT);
    private final int minWords;
    private final int maxWords;

    Verb(int minWords) {
        this(minWords, Integer.MAX_VALUE);
    }

    Verb(int minWords, int maxWords) {
        this.minWords = minWords;
        this.maxWords = maxWords;
    }

    static @Nullable Verb of(Words words) {
        for (Verb verb : ALL) {
            if (words.is(0, verb.word)) {
                return !words.indented || verb.mayBeIndented() ? verb : null;
            }
        }
        return null;
    }

    /** memcached passes over leading spaces for its rarer commands only. Frames must never be taken for commands. */
    private boolean mayBeIndented() {
        return switch (this) {
            case FLUSH_ALL, FLUSH_PREFIX, VERBOSITY, CACHE_MEMLIMIT, LRU_CRAWLER, LRU, SLABS, REFRESH_CERTS, SHUTDOWN ->
                true;
            default -> writesFrames();
        };
    }

    boolean fits(Words words) {
        return words.count >= minWords && words.count <= maxWords;
    }

    static Verb of(Command command) {
        return ALL[command.form];
    }

    @SuppressWarnings("EnumOrdinal") // The number never leaves the process.
    int form() {
        return ordinal();
    }

    boolean takesManyKeys() {
        return this == GET || this == GETS || this == GAT || this == GATS || readsFrames();
    }

    boolean readsFrames() {
        return this == SGET || this == SGETS;
    }

    boolean writesFrames() {
        return compareTo(SSET) >= 0 && compareTo(SCAS) <= 0;
    }
}
