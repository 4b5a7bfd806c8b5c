package dev.larder.acceptance.resp;

import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;

/** Random commands on collections, alone, in transactions and in scripts. All keys have one tag, so a router keeps them on one node. */
final class RandomPrograms {
    /** In a pattern, H, S and Z stand for a key that mostly has that type, and the lower-case letters for other kinds of word. */
    private static final List<String> PATTERNS =
            List.of(("HSET H m v|HSET H m v m v|HMSET H m v|HSETNX H m v|HGET H m|HMGET H m m|HGETALL H|HKEYS H|HVALS H"
                            + "|HSTRLEN H m|HINCRBY H n i|HINCRBYFLOAT H fraction f|HDEL H m m|HEXISTS H m|HLEN H|HRANDFIELD H 9999 withvalues"
                            + "|SADD S m|SADD S m m m|SMEMBERS S|SMISMEMBER S m m|SMOVE S S m|SUNION S S|SINTER S S|SDIFF S S|SUNIONSTORE S S S|SINTERSTORE S S S"
                            + "|SDIFFSTORE S S S|SREM S m m|SISMEMBER S m|SCARD S|SRANDMEMBER S 9999|SPOP S 0"
                            + "|ZADD Z s m|ZADD Z s m s m|ZADD Z o s m|ZADD Z o o s m|ZINCRBY Z s m|ZSCORE Z m|ZMSCORE Z m m|ZRANK Z m|ZREVRANK Z m|ZPOPMIN Z|ZPOPMAX Z i"
                            + "|ZUNIONSTORE Z 2 Z S|ZINTERSTORE Z 2 Z Z weights 2 f aggregate max|ZCOUNT Z b b|ZRANGE Z i i|ZRANGE Z i i rev withscores|ZREVRANGE Z i i"
                            + "|ZRANGE Z b b byscore limit i i|ZRANGEBYSCORE Z b b withscores|ZREVRANGEBYSCORE Z b b limit i i|ZREMRANGEBYRANK Z i i|ZREMRANGEBYSCORE Z b b"
                            + "|ZREM Z m m|ZCARD Z|ZRANDMEMBER Z 9999"
                            + "|ZADD {t}lex 0 m 0 m|ZLEXCOUNT {t}lex l l|ZRANGEBYLEX {t}lex l l|ZREVRANGEBYLEX {t}lex l l limit i i|ZREMRANGEBYLEX {t}lex l l"
                            + "|SET k v|GET k|MGET k k|APPEND k v|STRLEN k|INCR k|SETNX k v|GETDEL k|SETRANGE k i v|MSETNX k v k v|RENAME k k|RENAMENX k k|TOUCH k k"
                            + "|TYPE k|EXISTS k|DEL k|EXPIRE k 9000|PERSIST k|SELECT d")
                    .split("\\|", -1));

    private static final List<String> ON_THE_SERVER =
            List.of("KEYS *1", "DBSIZE", "PING", "ROLE", "UNWATCH", "WATCH k k", "DISCARD", "EXEC", "NOSUCH");
    private static final List<String> KEYS = List.of("H", "S", "Z", "k");

    private final Random random;

    RandomPrograms(Random random) {
        this.random = random;
    }

    List<List<String>> next() {
        int dice = random.nextInt(100);
        if (dice < 3) {
            return List.of(bulk());
        }
        if (dice < 10) {
            return List.of(fill(random.nextInt(20) == 0 ? "FLUSHDB" : pick(ON_THE_SERVER)));
        }
        if (dice < 22) {
            return List.of(inScript(fill(pick(PATTERNS))));
        }
        if (dice > 35) {
            return List.of(command());
        }
        var transaction = new ArrayList<List<String>>(List.of(List.of("MULTI")));
        for (int left = random.nextInt(5); left > 0; left--) {
            transaction.add(random.nextInt(8) == 0 ? inScript(fill(pick(PATTERNS))) : command());
        }
        transaction.add(List.of(random.nextInt(10) == 0 ? "DISCARD" : "EXEC"));
        return transaction;
    }

    private List<String> command() {
        List<String> words = fill(pick(PATTERNS));
        return random.nextInt(60) == 0 ? words.subList(0, 1) : words;
    }

    /** Enough members to take a collection from one form to the other, or back. */
    private List<String> bulk() {
        String verb = pick(List.of("HSET", "SADD", "ZADD", "HDEL", "SREM", "ZREM"));
        var words = new ArrayList<>(fill(verb + " " + verb.charAt(0)));
        for (int i = random.nextInt(2000); i >= 0; i--) {
            words.addAll(
                    verb.equals("HSET")
                            ? List.of("member" + i, "" + i)
                            : verb.equals("ZADD")
                                    ? List.of("" + random.nextInt(-20, 20), "member" + i)
                                    : List.of("member" + i));
        }
        return words;
    }

    private static List<String> inScript(List<String> words) {
        List<String> keys =
                words.stream().filter(word -> word.startsWith("{t}")).toList();
        return Stream.of(List.of("EVAL", "return redis.pcall(unpack(ARGV))", "" + keys.size()), keys, words)
                .flatMap(List::stream)
                .toList();
    }

    private List<String> fill(String pattern) {
        return Stream.of(pattern.split(" ", -1)).map(this::word).toList();
    }

    private String word(String kind) {
        return switch (kind) {
            case "H", "S", "Z", "k" ->
                "{t}" + (kind.equals("k") || random.nextInt(20) == 0 ? pick(KEYS) : kind) + random.nextInt(2);
            case "m" -> pick(List.of("a", "b", "c", "", "\0\377", "member" + random.nextInt(20)));
            case "v" ->
                random.nextInt(10) == 0 ? "v".repeat(random.nextInt(40_000)) : pick(List.of("", "7", "two words"));
            case "i" -> random.nextInt(30) == 0 ? "x" : "" + random.nextInt(-4, 8);
            case "f" -> pick(List.of("0.5", "-1.25", "3"));
            case "s" -> pick(List.of("1", "2", "-3", "0.1", "2.5e3", "1e20", "inf", "-inf", "1", "2", "x"));
            case "b" -> pick(List.of("", "(")) + pick(List.of("1", "2", "-3", "0.1", "+inf", "-inf", "-inf", "x"));
            case "l" -> pick(List.of("-", "+", "[a", "(a", "[c", "(member", "a"));
            case "o" -> pick(List.of("nx", "xx", "gt", "lt", "ch", "incr"));
            case "d" -> pick(List.of("0", "0", "0", "5"));
            default -> kind;
        };
    }

    private String pick(List<String> choices) {
        return choices.get(random.nextInt(choices.size()));
    }
}
