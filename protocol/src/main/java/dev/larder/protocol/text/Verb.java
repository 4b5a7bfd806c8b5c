package dev.larder.protocol.text;

import dev.larder.protocol.Command;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** The first word of a text or meta command, and how many words such a line may have. */
enum Verb {
    GET(2, Integer.MAX_VALUE),
    GETS(2, Integer.MAX_VALUE),
    GAT(2, Integer.MAX_VALUE),
    GATS(2, Integer.MAX_VALUE),
    SET(5, 6),
    ADD(5, 6),
    REPLACE(5, 6),
    APPEND(5, 6),
    PREPEND(5, 6),
    CAS(6, 7),
    SGET(2, Integer.MAX_VALUE),
    SGETS(2, Integer.MAX_VALUE),
    SSET(4, 5),
    SADD(4, 5),
    SREPLACE(4, 5),
    SAPPEND(4, 5),
    SPREPEND(4, 5),
    SCAS(5, 6),
    DELETE(2, 4),
    INCR(3, 4),
    DECR(3, 4),
    TOUCH(3, 4),
    MG(2, Integer.MAX_VALUE),
    MS(2, Integer.MAX_VALUE),
    MD(2, Integer.MAX_VALUE),
    MA(2, Integer.MAX_VALUE),
    ME(1, Integer.MAX_VALUE),
    MN(1, Integer.MAX_VALUE),
    FLUSH_ALL(1, 3),
    STATS(1, Integer.MAX_VALUE),
    VERBOSITY(2, 3),
    VERSION(1, Integer.MAX_VALUE),
    QUIT(1, Integer.MAX_VALUE),
    CACHE_MEMLIMIT(2, 3),
    LRU_CRAWLER(2, 4),
    LRU(2, 6),
    SLABS(3, 5),
    REFRESH_CERTS(1, 2),
    SHUTDOWN(1, 2);

    private static final Verb[] ALL = values();

    private final String word = name().toLowerCase(Locale.ROOT);
    private final int minWords;
    private final int maxWords;

    Verb(int minWords, int maxWords) {
        this.minWords = minWords;
        this.maxWords = maxWords;
    }

    static @Nullable Verb of(Words words) {
        for (Verb verb : ALL) {
            if (words.is(0, verb.word)) {
                return verb.fits(words) || verb.writesFrames() ? verb : null;
            }
        }
        return null;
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
