package dev.larder.acceptance.resp;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Random;

/**
 * Random commands on a few keys, so that they collide often.
 *
 * <p>Fractions have a key of their own and stay small and exact in binary, where Redis's long double and Larder's
 * decimal arithmetic agree.
 */
final class RandomRedisCommands {
    private static final String[] NAMES =
            ("GET GET SET SET SET SET SETNX SETEX PSETEX GETSET GETDEL GETEX GETEX MGET MSET "
                            + "APPEND STRLEN GETRANGE DEL UNLINK EXISTS TYPE INCR DECR INCRBY DECRBY INCRBYFLOAT EXPIRE PEXPIRE "
                            + "EXPIREAT PEXPIREAT TTL PTTL EXPIRETIME PEXPIRETIME PERSIST PING ECHO FLUSHDB FLUSHALL")
                    .split(" ", -1);
    private static final String[] INTEGERS = {
        "0", "1", "-1", "7", "-300", "9223372036854775807", "-9223372036854775808", "9223372036854775808"
    };
    private static final String[] NOT_INTEGERS = {"", "x", "007", "+1", "-0", " 1", "1 ", "1.0"};
    private static final String[] FRACTIONS = {"0.5", "-1.25", "3", "1e2", "+2.50", ".5", "x", "", " 1", "nan"};

    private final Random random;
    private final Deadlines deadlines;
    private final String[] keys;
    private final String fractionKey;

    RandomRedisCommands(Random random, Deadlines deadlines, List<String> keys, String fractionKey) {
        this.random = random;
        this.deadlines = deadlines;
        this.keys = keys.toArray(String[]::new);
        this.fractionKey = fractionKey;
    }

    List<String> next() {
        List<String> words = new ArrayList<>(random.nextInt(12) == 0 ? onFraction() : wellFormed(pick(NAMES)));
        if (random.nextInt(30) == 0 && words.size() > 1) {
            words.removeLast();
        }
        if (random.nextInt(10) == 0) {
            words.set(0, words.getFirst().toLowerCase(Locale.ROOT));
        }
        return words;
    }

    private List<String> wellFormed(String name) {
        String key = pick(keys);
        return switch (name) {
            case "SET" ->
                withOptions(
                        List.of(name, key, value()), "NX", "XX", "GET", "GET", "KEEPTTL", "EX", "PX", "EXAT", "PXAT");
            case "GETEX" -> withOptions(List.of(name, key), "PERSIST", "EX", "PX", "EXAT", "PXAT");
            case "EXPIRE", "PEXPIRE", "EXPIREAT", "PEXPIREAT" ->
                withOptions(List.of(name, key, deadlines.argumentOf(name)), "NX", "XX", "GT", "LT");
            case "SETEX", "PSETEX" -> List.of(name, key, deadlines.argumentOf(name), value());
            case "SETNX", "GETSET", "APPEND" -> List.of(name, key, value());
            case "MSET" -> List.of(name, key, value(), pick(keys), value());
            case "MGET", "DEL", "UNLINK", "EXISTS" ->
                List.of(name, key, pick(keys), pick(keys)).subList(0, random.nextInt(2, 5));
            case "GETRANGE" -> List.of(name, key, offset(), offset());
            case "INCRBY", "DECRBY" -> List.of(name, key, integer());
            case "INCRBYFLOAT" -> List.of(name, fractionKey, pick(FRACTIONS));
            case "PING", "ECHO" -> List.of(name, value());
            case "FLUSHDB", "FLUSHALL" ->
                random.nextInt(10) == 0 ? withOptions(List.of(name), "SYNC", "ASYNC") : List.of("GET", key);
            default -> List.of(name, key);
        };
    }

    private List<String> onFraction() {
        return switch (random.nextInt(6)) {
            case 0 -> List.of("SET", fractionKey, pick(FRACTIONS), "EX", deadlines.argumentOf("EX"));
            case 1 -> List.of(pick("GET", "TTL", "INCR", "DEL"), fractionKey);
            default -> List.of("INCRBYFLOAT", fractionKey, pick(FRACTIONS));
        };
    }

    private List<String> withOptions(List<String> start, String... options) {
        List<String> words = new ArrayList<>(start);
        for (int left = random.nextInt(3); left > 0; left--) {
            String option = random.nextInt(25) == 0 ? "BOGUS" : pick(options);
            words.add(random.nextBoolean() ? option : option.toLowerCase(Locale.ROOT));
            if (option.matches("[EP]X(AT)?")) {
                // For a missing key, Redis does not check the deadline of a GETEX; Larder always does.
                boolean mustBeValid = start.getFirst().equals("GETEX");
                words.add(mustBeValid ? deadlines.validArgumentOf(option) : deadlines.argumentOf(option));
            }
        }
        return words;
    }

    private String value() {
        return random.nextBoolean()
                ? integer()
                : pick("", "two words", "\r\n+OK\r\n", "\0\200\377", "v".repeat(random.nextInt(3000)));
    }

    private String integer() {
        return pick(random.nextInt(5) == 0 ? NOT_INTEGERS : INTEGERS);
    }

    private String offset() {
        return random.nextInt(5) == 0 ? integer() : Integer.toString(random.nextInt(-12, 12));
    }

    private String pick(String... choices) {
        return choices[random.nextInt(choices.length)];
    }
}
