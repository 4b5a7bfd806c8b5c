package dev.larder.protocol.resp;

import static dev.larder.protocol.resp.KeySpec.NONE;
import static dev.larder.protocol.resp.KeySpec.READS_ALL;
import static dev.larder.protocol.resp.KeySpec.READS_COUNTED;
import static dev.larder.protocol.resp.KeySpec.READS_ONE;
import static dev.larder.protocol.resp.KeySpec.READS_SECOND;
import static dev.larder.protocol.resp.KeySpec.WRITES_ALL;
import static dev.larder.protocol.resp.KeySpec.WRITES_COUNTED;
import static dev.larder.protocol.resp.KeySpec.WRITES_ONE;
import static dev.larder.protocol.resp.KeySpec.WRITES_ONE_AND_COUNTED;
import static dev.larder.protocol.resp.KeySpec.WRITES_PAIRS;
import static dev.larder.protocol.resp.KeySpec.WRITES_TWO;
import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.larder.protocol.Command;
import dev.larder.protocol.Input;
import dev.larder.protocol.Op;
import dev.larder.protocol.Slice;
import dev.larder.protocol.redis.AnyCollection;
import dev.larder.protocol.redis.Call;
import dev.larder.protocol.redis.Hashes;
import dev.larder.protocol.redis.Ranges;
import dev.larder.protocol.redis.Sets;
import dev.larder.protocol.redis.SortedSets;
import dev.larder.protocol.redis.ValueType;
import dev.larder.protocol.redis.WholeKeys;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The Redis commands that Larder has. Arity is Redis's: it counts the verb, and a negative one is a minimum. A command with a shape is
 * turned into the command model, key by key, and so works over memcached too. The others are {@linkplain Call calls}, which a Larder node runs.
 */
@SuppressWarnings("ImmutableEnumChecker") // The handlers have no state.
public enum RespVerb {
    GET(2, READS_ONE, Shape.VALUE, StringCommands::get),
    SET(-3, WRITES_ONE, Shape.STORED, StringCommands::setWithOptions),
    MGET(-2, READS_ALL, Shape.VALUES, StringCommands::get),
    MSET(-3, WRITES_PAIRS, Shape.OK, StringCommands::setNext),
    MSETNX(-3, WRITES_PAIRS, WholeKeys::setAllIfAbsent),
    SETNX(3, WRITES_ONE, Shape.COUNT, StringCommands::add),
    SETEX(4, WRITES_ONE, Shape.OK, StringCommands::setExpiring),
    PSETEX(4, WRITES_ONE, Shape.OK, StringCommands::setExpiring),
    GETSET(3, WRITES_ONE, Shape.VALUE, StringCommands::swap),
    GETDEL(2, WRITES_ONE, Shape.VALUE, StringCommands::take),
    GETEX(-2, WRITES_ONE, Shape.VALUE, StringCommands::getAndExpire),
    APPEND(3, WRITES_ONE, Shape.SIZE, StringCommands::append),
    STRLEN(2, READS_ONE, Shape.SIZE, StringCommands::describe),
    GETRANGE(4, READS_ONE, Shape.VALUE, StringCommands::getRange),
    SETRANGE(4, WRITES_ONE, WholeKeys::setRange),
    INCR(2, WRITES_ONE, Shape.NUMBER, StringCommands::count),
    DECR(2, WRITES_ONE, Shape.NUMBER, StringCommands::count),
    INCRBY(3, WRITES_ONE, Shape.NUMBER, StringCommands::count),
    DECRBY(3, WRITES_ONE, Shape.NUMBER, StringCommands::count),
    INCRBYFLOAT(3, WRITES_ONE, Shape.VALUE, StringCommands::addDecimal),

    DEL(-2, WRITES_ALL, Shape.COUNT, StringCommands::delete),
    UNLINK(-2, WRITES_ALL, Shape.COUNT, StringCommands::delete),
    EXISTS(-2, READS_ALL, Shape.COUNT, StringCommands::describe),
    TOUCH(-2, READS_ALL, Shape.COUNT, StringCommands::bump),
    TYPE(2, READS_ONE, Shape.TYPE, StringCommands::describe),
    RENAME(3, WRITES_TWO, WholeKeys::rename),
    RENAMENX(3, WRITES_TWO, WholeKeys::rename),
    EXPIRE(-3, WRITES_ONE, Shape.COUNT, StringCommands::expire),
    PEXPIRE(-3, WRITES_ONE, Shape.COUNT, StringCommands::expire),
    EXPIREAT(-3, WRITES_ONE, Shape.COUNT, StringCommands::expire),
    PEXPIREAT(-3, WRITES_ONE, Shape.COUNT, StringCommands::expire),
    PERSIST(2, WRITES_ONE, Shape.COUNT, StringCommands::persist),
    TTL(2, READS_ONE, Shape.TIME, StringCommands::describe),
    PTTL(2, READS_ONE, Shape.TIME, StringCommands::describe),
    EXPIRETIME(2, READS_ONE, Shape.TIME, StringCommands::describe),
    PEXPIRETIME(2, READS_ONE, Shape.TIME, StringCommands::describe),
    MEMORY(-2, READS_SECOND, WholeKeys::memoryUsage),

    HSET(-4, WRITES_ONE, Hashes::set),
    HMSET(-4, WRITES_ONE, Hashes::set),
    HSETNX(4, WRITES_ONE, Hashes::setIfAbsent),
    HGET(3, READS_ONE, Hashes::get),
    HMGET(-3, READS_ONE, Hashes::getMany),
    HGETALL(2, READS_ONE, Hashes::getAll),
    HKEYS(2, READS_ONE, Hashes::column),
    HVALS(2, READS_ONE, Hashes::column),
    HSTRLEN(3, READS_ONE, Hashes::valueLength),
    HINCRBY(4, WRITES_ONE, Hashes::addInteger),
    HINCRBYFLOAT(4, WRITES_ONE, Hashes::addDecimal),
    HDEL(-3, WRITES_ONE, AnyCollection.remove(ValueType.HASH)),
    HEXISTS(3, READS_ONE, AnyCollection.contains(ValueType.HASH)),
    HLEN(2, READS_ONE, AnyCollection.size(ValueType.HASH)),
    HSCAN(-3, READS_ONE, AnyCollection.scan(ValueType.HASH)),
    HRANDFIELD(-2, READS_ONE, AnyCollection.random(ValueType.HASH)),

    SADD(-3, WRITES_ONE, Sets::add),
    SMEMBERS(2, READS_ONE, Sets::members),
    SMISMEMBER(-3, READS_ONE, Sets::containsMany),
    SPOP(-2, WRITES_ONE, Sets::pop),
    SMOVE(4, WRITES_TWO, Sets::move),
    SUNION(-2, READS_ALL, Sets.combine(Set::addAll, false)),
    SINTER(-2, READS_ALL, Sets.combine(Set::retainAll, false)),
    SDIFF(-2, READS_ALL, Sets.combine(Set::removeAll, false)),
    SUNIONSTORE(-3, WRITES_ALL, Sets.combine(Set::addAll, true)),
    SINTERSTORE(-3, WRITES_ALL, Sets.combine(Set::retainAll, true)),
    SDIFFSTORE(-3, WRITES_ALL, Sets.combine(Set::removeAll, true)),
    SREM(-3, WRITES_ONE, AnyCollection.remove(ValueType.SET)),
    SISMEMBER(3, READS_ONE, AnyCollection.contains(ValueType.SET)),
    SCARD(2, READS_ONE, AnyCollection.size(ValueType.SET)),
    SSCAN(-3, READS_ONE, AnyCollection.scan(ValueType.SET)),
    SRANDMEMBER(-2, READS_ONE, AnyCollection.random(ValueType.SET)),

    ZADD(-4, WRITES_ONE, SortedSets::add),
    ZINCRBY(4, WRITES_ONE, SortedSets::add),
    ZSCORE(3, READS_ONE, SortedSets::score),
    ZMSCORE(-3, READS_ONE, SortedSets::scores),
    ZRANK(3, READS_ONE, SortedSets::rank),
    ZREVRANK(3, READS_ONE, SortedSets::rank),
    ZPOPMIN(-2, WRITES_ONE, SortedSets::pop),
    ZPOPMAX(-2, WRITES_ONE, SortedSets::pop),
    ZUNIONSTORE(-4, WRITES_ONE_AND_COUNTED, SortedSets::combine),
    ZINTERSTORE(-4, WRITES_ONE_AND_COUNTED, SortedSets::combine),
    ZCOUNT(4, READS_ONE, Ranges.count(Ranges.By.SCORE)),
    ZLEXCOUNT(4, READS_ONE, Ranges.count(Ranges.By.LEX)),
    ZRANGE(-4, READS_ONE, Ranges.read(Ranges.By.RANK, false)),
    ZREVRANGE(-4, READS_ONE, Ranges.read(Ranges.By.RANK, true)),
    ZRANGEBYSCORE(-4, READS_ONE, Ranges.read(Ranges.By.SCORE, false)),
    ZREVRANGEBYSCORE(-4, READS_ONE, Ranges.read(Ranges.By.SCORE, true)),
    ZRANGEBYLEX(-4, READS_ONE, Ranges.read(Ranges.By.LEX, false)),
    ZREVRANGEBYLEX(-4, READS_ONE, Ranges.read(Ranges.By.LEX, true)),
    ZREMRANGEBYRANK(4, WRITES_ONE, Ranges.remove(Ranges.By.RANK)),
    ZREMRANGEBYSCORE(4, WRITES_ONE, Ranges.remove(Ranges.By.SCORE)),
    ZREMRANGEBYLEX(4, WRITES_ONE, Ranges.remove(Ranges.By.LEX)),
    ZREM(-3, WRITES_ONE, AnyCollection.remove(ValueType.ZSET)),
    ZCARD(2, READS_ONE, AnyCollection.size(ValueType.ZSET)),
    ZSCAN(-3, READS_ONE, AnyCollection.scan(ValueType.ZSET)),
    ZRANDMEMBER(-2, READS_ONE, AnyCollection.random(ValueType.ZSET)),

    MULTI(1, NONE, Shape.OWN, ServerCommands::answer),
    EXEC(1, NONE, Shape.OWN, ServerCommands::answer),
    DISCARD(1, NONE, Shape.OK, ServerCommands::answer),
    WATCH(-2, READS_ALL, Shape.OK, StringCommands::inspect),
    UNWATCH(1, NONE, Shape.OK, ServerCommands::answer),
    EVAL(-3, WRITES_COUNTED, Call::runScript),
    EVALSHA(-3, WRITES_COUNTED, Call::runScript),
    EVAL_RO(-3, READS_COUNTED, Call::runScript),
    EVALSHA_RO(-3, READS_COUNTED, Call::runScript),
    SCRIPT(-2, NONE, Shape.OWN, ServerCommands::script),

    SELECT(2, NONE, Shape.OWN, ServerCommands::select),
    FLUSHDB(-1, NONE, Shape.OK, ServerCommands::flush),
    FLUSHALL(-1, NONE, Shape.OK, ServerCommands::flush),
    SCAN(-2, NONE, Shape.OWN, ServerCommands::scan),
    KEYS(2, NONE, Shape.OWN, ServerCommands::keys),
    DBSIZE(1, NONE, Shape.OWN, ServerCommands::figures),
    INFO(-1, NONE, Shape.OWN, ServerCommands::figures),
    CONFIG(-2, NONE, Shape.OWN, ServerCommands::config),
    SLOWLOG(-2, NONE, Shape.OWN, ServerCommands::slowLog),
    TIME(1, NONE, Shape.OWN, ServerCommands::time),
    ROLE(1, NONE, Shape.OWN, ServerCommands::answer),
    PING(-1, NONE, Shape.OWN, ServerCommands::echo),
    ECHO(2, NONE, Shape.OWN, ServerCommands::echo),
    HELLO(-1, NONE, Shape.OWN, ServerCommands::hello),
    AUTH(-2, NONE, Shape.OK, ServerCommands::auth),
    CLIENT(-2, NONE, Shape.OWN, ServerCommands::answer),
    COMMAND(-1, NONE, Shape.OWN, ServerCommands::answer),
    QUIT(-1, NONE, Shape.OK, ServerCommands::quit),

    // Only a router sends these two, for a rename between nodes.
    EXPORT(2, READS_ONE, WholeKeys::export),
    ADOPT(4, WRITES_ONE, WholeKeys::adopt);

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
        OWN,
        /** The node has worded it. */
        WORDED
    }

    /** Fills a command from the request, whose arity has been checked. Its key, if it has one, is set. */
    interface Reader {
        void read(Request request, Command command);
    }

    private static final RespVerb[] ALL = values();

    /** By the hash of the name, with linear probing. */
    private static final @Nullable RespVerb[] BY_NAME = new RespVerb[1024];

    static {
        for (RespVerb verb : ALL) {
            int slot = slot(verb.word.getBytes(ISO_8859_1), 0, verb.word.length());
            while (BY_NAME[slot] != null) {
                slot = (slot + 1) % BY_NAME.length;
            }
            BY_NAME[slot] = verb;
        }
    }

    public final String word = name().toLowerCase(Locale.ROOT);
    final int arity;
    final KeySpec keys;
    final Shape shape;
    final @Nullable Reader reader;
    private final Call.@Nullable Handler handler;

    RespVerb(int arity, KeySpec keys, Shape shape, Reader reader) {
        this.arity = arity;
        this.keys = keys;
        this.shape = shape;
        this.reader = reader;
        handler = null;
    }

    RespVerb(int arity, KeySpec keys, Call.Handler handler) {
        this.arity = arity;
        this.keys = keys;
        this.handler = handler;
        shape = Shape.WORDED;
        reader = null;
    }

    /** Those that a client may send. */
    public static List<RespVerb> offered() {
        return Stream.of(ALL).filter(RespVerb::isOffered).toList();
    }

    boolean isOffered() {
        return this != EXPORT && this != ADOPT;
    }

    private static int slot(byte[] bytes, int from, int length) {
        int hash = 0;
        for (int i = 0; i < Math.min(length, 32); i++) {
            hash = 31 * hash + (bytes[from + i] | 0x20);
        }
        return hash & (BY_NAME.length - 1);
    }

    /** In either case. Null if there is none. */
    public static @Nullable RespVerb named(byte[] bytes, int from, int length) {
        int slot = slot(bytes, from, length);
        for (RespVerb verb; (verb = BY_NAME[slot]) != null; slot = (slot + 1) % BY_NAME.length) {
            if (Arguments.matches(bytes, from, length, verb.word)) {
                return verb;
            }
        }
        return null;
    }

    /** Null unless the command is a call with a known verb. */
    public static @Nullable RespVerb ofCall(Command command) {
        Slice words = command.value;
        int length = command.op == Op.CALL && words.length > Integer.BYTES
                ? Input.of(words).getInt(words.offset)
                : -1;
        return length < 0 || length > words.length - Integer.BYTES
                ? null
                : named(words.array, words.offset + Integer.BYTES, length);
    }

    static RespVerb of(Command command) {
        return ALL[command.form];
    }

    @SuppressWarnings("EnumOrdinal") // The number never leaves the process.
    int form() {
        return ordinal();
    }

    boolean accepts(int count) {
        return (arity > 0 ? count == arity : count >= -arity) && (keys.step() < 2 || count % 2 == 1);
    }

    public boolean runsScript() {
        return this == EVAL || this == EVALSHA || this == EVAL_RO || this == EVALSHA_RO;
    }

    /** Returns false if this is not a call, or not one of so many words. */
    public boolean run(Call call) {
        if (handler == null || !accepts(call.words.size())) {
            return false;
        }
        handler.run(call);
        return true;
    }
}
