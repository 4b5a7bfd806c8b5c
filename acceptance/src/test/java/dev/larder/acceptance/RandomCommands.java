package dev.larder.acceptance;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.larder.acceptance.fixture.Wire;
import java.util.ArrayList;
import java.util.Base64;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Random text and meta commands on a few keys, so that they collide often.
 *
 * <p>Keys come in kinds, to stay clear of what is an accident of memcached's storage: it pads a counter that shrinks,
 * and whether a changed item keeps its {@code h} flag or its base64 spelling depends on whether it was copied.
 */
final class RandomCommands {
    private static final List<String> MALFORMED = List.of(
            "bogus",
            "GET a",
            "set a 0 0 -1",
            "incr a x",
            "decr a -1",
            "touch a x",
            "gat x a",
            "mg a v v",
            "mg a y",
            "mg a Tx",
            "ms a",
            "ms a x",
            "ma a MX",
            "set a 0 0 1\r\nabcbogus");

    /** memcached 1.6.18 answers these in another way than 1.6.45 does. */
    private static final List<String> MALFORMED_IN_CURRENT = List.of(
            "",
            " get a",
            "bogus noreply",
            "get",
            "gat 1",
            "set a 0 0",
            "set a x 0 1\r\nx",
            "set a 0 x 1 noreply\r\nx",
            "set a 0 0 +1",
            "cas a 0 0 1\r\nx",
            "cas a 0 0 1 x\r\nx",
            "incr a",
            "incr a +1",
            "touch a",
            "delete",
            "delete a 5",
            "mg",
            "mg a !",
            "md a y",
            "md a Cx",
            "ms a 1 M\r\nx",
            "set a 0 0 1\r\nabc");

    private final Random random;
    private final String prefix;
    private final boolean current;

    /** With {@code current}, it also uses what only memcached 1.6.45 answers as Larder does. */
    RandomCommands(Random random, String prefix, boolean current) {
        this.random = random;
        this.prefix = prefix;
        this.current = current;
    }

    /** One command with its data. {@code {key}} stands for the CAS token last seen for that key. */
    String next() {
        int roll = random.nextInt(200);
        String command;
        if (roll == 0) {
            command = "flush_all" + noreply();
        } else if (roll < 10) {
            List<String> lines = current && random.nextBoolean() ? MALFORMED_IN_CURRENT : MALFORMED;
            command = lines.get(random.nextInt(lines.size()));
        } else if (roll < 20) {
            command = onBinaryKey();
        } else if (roll < 45) {
            command = retrieval();
        } else if (roll < 85) {
            command = onCounter(key("counter"));
        } else if (roll < 115) {
            command = onGrowingValue(key("growing"));
        } else {
            command = onValue(key(pick("plain", "plain", "growing")));
        }
        return command + Wire.CRLF;
    }

    private String retrieval() {
        String keys = Stream.generate(() -> key(pick("plain", "growing", "counter")))
                .limit(random.nextInt(1, 7))
                .collect(Collectors.joining(" "));
        return pick("get", "gets", "gets", "gat " + liveTtl(), "gats " + liveTtl()) + " " + keys;
    }

    private String onValue(String key) {
        return switch (random.nextInt(10)) {
            case 0, 1 -> storage(pick("set", "add", "replace"), key, word(), "");
            case 2 -> storage("cas", key, word(), " " + token(key));
            case 3 -> pick("delete " + key, "touch " + key + " " + ttl()) + noreply();
            case 4, 5 -> metaSet(key, word(), "M" + pick("S", "E", "R"), "C" + token(key), "I", "k c");
            case 6 -> "md " + key + flags("q", "k", opaque(), "C" + token(key), pick("I", "I T" + liveTtl()));
            default ->
                "mg " + key
                        + flags(
                                "v",
                                "k c",
                                "f",
                                "s",
                                "t",
                                "q",
                                "u",
                                opaque(),
                                "T" + liveTtl(),
                                "N" + liveTtl(),
                                "R" + pick("30", "2000", "9000"),
                                key.contains("plain") ? "h l" : "Lhint");
        };
    }

    private String onGrowingValue(String key) {
        String value = word();
        return switch (random.nextInt(5)) {
            case 0, 1 -> storage(pick("append", "prepend"), key, value, "");
            case 2, 3 ->
                "ms " + key + " " + value.length() + pick(" MA", " MP") + flags("q", "k c", opaque(), "C" + token(key))
                        + Wire.CRLF + value;
            default -> pick("incr ", "decr ") + key + " 1" + noreply();
        };
    }

    /** No {@code ma T}: memcached loses the new deadline whenever it has to copy the counter. */
    private String onCounter(String key) {
        return switch (random.nextInt(8)) {
            case 0 -> storage(pick("set", "add"), key, number(), "");
            case 1, 2 -> pick("incr ", "decr ") + key + " " + number() + noreply();
            case 3 -> "delete " + key + noreply();
            case 4 -> "mg " + key + flags("v", "k c", "f", "t", "q");
            default ->
                "ma " + key
                        + flags(
                                "v",
                                "k c",
                                opaque(),
                                "D" + number(),
                                "J" + number(),
                                "C" + token(key),
                                "M" + pick("I", "D", "+", "-"),
                                "t",
                                pick("q", "N" + liveTtl()));
        };
    }

    private String onBinaryKey() {
        String key = Base64.getEncoder().encodeToString(key("\0 \r\n").getBytes(ISO_8859_1));
        String value = word();
        return pick(
                "ms " + key + " " + value.length() + " b" + flags("q", "k", "T" + ttl()) + Wire.CRLF + value,
                "mg " + key + " b" + flags("v", "k", "s", "t", "q"),
                "md " + key + " b" + flags("q", "k"));
    }

    private String storage(String verb, String key, String value, String token) {
        return String.join(" ", verb, key, clientFlags(), ttl(), value.length() + token)
                + noreply()
                + Wire.CRLF
                + value;
    }

    private String metaSet(String key, String value, String... choices) {
        return "ms " + key + " " + value.length() + flags(choices)
                + flags("q", opaque(), "F" + clientFlags(), "T" + ttl()) + Wire.CRLF + value;
    }

    /** About a third of the choices, in any order. */
    private String flags(String... choices) {
        List<String> chosen = new ArrayList<>();
        for (String choice : choices) {
            if (random.nextInt(3) == 0) {
                chosen.add(" " + choice);
            }
        }
        Collections.shuffle(chosen, random);
        return String.join("", chosen);
    }

    /** A value that is never a number. */
    private String word() {
        StringBuilder word = new StringBuilder(pick("w", "END\r\n", "x\0"));
        random.ints(random.nextInt(20) == 0 ? random.nextInt(20_000) : random.nextInt(12), 0, 256)
                .forEach(next -> word.append(next == '{' ? '(' : (char) next));
        return random.nextInt(20) == 0 ? "" : word.toString();
    }

    /** Sums stay below 2^63: memcached 1.6.18 now and then calls a larger stored number non-numeric. */
    private String number() {
        return pick("0", "1", "7", "99", "1000", "4294967296", "9007199254740993");
    }

    private String key(String kind) {
        return prefix + kind + random.nextInt(3);
    }

    private static String token(String key) {
        return "{" + key + "}";
    }

    private String clientFlags() {
        return pick("0", "1", "65536", "2147483648", "4294967295");
    }

    private String ttl() {
        return random.nextInt(10) == 0 ? "-1" : liveTtl();
    }

    private String liveTtl() {
        return pick("0", "1000", "5000");
    }

    private String opaque() {
        return "O" + random.nextInt(1000);
    }

    private String noreply() {
        return random.nextInt(4) == 0 ? " noreply" : "";
    }

    private String pick(String... choices) {
        return choices[random.nextInt(choices.length)];
    }
}
