package dev.larder.protocol.resp;

import dev.larder.protocol.Command;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** The Redis commands that Larder has. Arity is Redis's: it counts the verb, and a negative one is a minimum. */
enum RespVerb {
    GET(2, Keys.READS_ONE, Shape.VALUE),
    SET(-3, Keys.WRITES_ONE, Shape.STORED),
    MGET(-2, Keys.READS_ALL, Shape.VALUES),
    MSET(-3, Keys.WRITES_PAIRS, Shape.OK),
    SETNX(3, Keys.WRITES_ONE, Shape.COUNT),
    SETEX(4, Keys.WRITES_ONE, Shape.OK),
    PSETEX(4, Keys.WRITES_ONE, Shape.OK),
    GETSET(3, Keys.WRITES_ONE, Shape.VALUE),
    GETDEL(2, Keys.WRITES_ONE, Shape.VALUE),
    GETEX(-2, Keys.WRITES_ONE, Shape.VALUE),
    APPEND(3, Keys.WRITES_ONE, Shape.SIZE),
    STRLEN(2, Keys.READS_ONE, Shape.SIZE),
    GETRANGE(4, Keys.READS_ONE, Shape.VALUE),
    DEL(-2, Keys.WRITES_ALL, Shape.COUNT),
    UNLINK(-2, Keys.WRITES_ALL, Shape.COUNT),
    EXISTS(-2, Keys.READS_ALL, Shape.COUNT),
    TYPE(2, Keys.READS_ONE, Shape.TYPE),
    INCR(2, Keys.WRITES_ONE, Shape.NUMBER),
    DECR(2, Keys.WRITES_ONE, Shape.NUMBER),
    INCRBY(3, Keys.WRITES_ONE, Shape.NUMBER),
    DECRBY(3, Keys.WRITES_ONE, Shape.NUMBER),
    INCRBYFLOAT(3, Keys.WRITES_ONE, Shape.VALUE),
    EXPIRE(-3, Keys.WRITES_ONE, Shape.COUNT),
    PEXPIRE(-3, Keys.WRITES_ONE, Shape.COUNT),
    EXPIREAT(-3, Keys.WRITES_ONE, Shape.COUNT),
    PEXPIREAT(-3, Keys.WRITES_ONE, Shape.COUNT),
    PERSIST(2, Keys.WRITES_ONE, Shape.COUNT),
    TTL(2, Keys.READS_ONE, Shape.TIME),
    PTTL(2, Keys.READS_ONE, Shape.TIME),
    EXPIRETIME(2, Keys.READS_ONE, Shape.TIME),
    PEXPIRETIME(2, Keys.READS_ONE, Shape.TIME),
    FLUSHDB(-1, Keys.NONE, Shape.OK),
    FLUSHALL(-1, Keys.NONE, Shape.OK),
    SCAN(-2, Keys.NONE, Shape.OWN),
    DBSIZE(1, Keys.NONE, Shape.OWN),
    PING(-1, Keys.NONE, Shape.OWN),
    ECHO(2, Keys.NONE, Shape.OWN),
    INFO(-1, Keys.NONE, Shape.OWN),
    HELLO(-1, Keys.NONE, Shape.OWN),
    AUTH(-2, Keys.NONE, Shape.OK),
    SELECT(2, Keys.NONE, Shape.OK),
    CLIENT(-2, Keys.NONE, Shape.OWN),
    COMMAND(-1, Keys.NONE, Shape.OWN),
    CONFIG(-2, Keys.NONE, Shape.OWN),
    QUIT(-1, Keys.NONE, Shape.OK);

    /** Which arguments are keys: from the first to {@code last}, which is -1 for the end, in steps. */
    enum Keys {
        NONE(0, 0, "fast"),
        READS_ONE(1, 1, "readonly"),
        WRITES_ONE(1, 1, "write"),
        READS_ALL(-1, 1, "readonly"),
        WRITES_ALL(-1, 1, "write"),
        WRITES_PAIRS(-1, 2, "write");

        final int last;
        final int step;
        final String flag;

        Keys(int last, int step, String flag) {
            this.last = last;
            this.step = step;
            this.flag = flag;
        }
    }

    /** What the reply is made of. */
    enum Shape {
        OK,
        /** OK or null, or the old value if that was asked for. */
        STORED,
        VALUE,
        VALUES,
        /** How many of the keys the command succeeded on. */
        COUNT,
        SIZE,
        NUMBER,
        TYPE,
        TIME,
        /** See {@link ServerReplies}. */
        OWN
    }

    private static final RespVerb[] ALL = values();

    final String word = name().toLowerCase(Locale.ROOT);
    final int arity;
    final Keys keys;
    final Shape shape;

    RespVerb(int arity, Keys keys, Shape shape) {
        this.arity = arity;
        this.keys = keys;
        this.shape = shape;
    }

    static @Nullable RespVerb of(Arguments arguments) {
        for (RespVerb verb : ALL) {
            if (arguments.is(0, verb.word)) {
                return verb;
            }
        }
        return null;
    }

    static RespVerb of(Command command) {
        return ALL[command.form];
    }

    @SuppressWarnings("EnumOrdinal") // The number never leaves the process.
    int form() {
        return ordinal();
    }

    boolean accepts(int count) {
        return (arity > 0 ? count == arity : count >= -arity) && (keys.step < 2 || count % 2 == 1);
    }
}
