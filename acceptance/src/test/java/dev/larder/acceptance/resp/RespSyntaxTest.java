package dev.larder.acceptance.resp;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.SoftAssertions.assertSoftly;

import dev.larder.acceptance.fixture.LarderTargets;
import dev.larder.acceptance.fixture.Target;
import dev.larder.acceptance.fixture.Wire;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.stream.Stream;

/** Fixed requests at the edges of the grammar, each of which must get the reply that Redis gives. */
class RespSyntaxTest {
    private static final String COMMANDS = """
            GET SET SETNX SETEX PSETEX GETSET GETDEL GETEX MGET MSET APPEND STRLEN GETRANGE DEL UNLINK EXISTS TYPE
            INCR DECR INCRBY DECRBY INCRBYFLOAT EXPIRE PEXPIRE EXPIREAT PEXPIREAT TTL PTTL EXPIRETIME PEXPIRETIME
            PERSIST SCAN FLUSHDB FLUSHALL PING ECHO SELECT
            """;

    private static final String EDGES = """
            SET k v EX 9223372036854775807
            SET k v EX 9223372036854775
            SET k v PX 9223372036854775807
            SET k v EXAT 9223372036854775807
            SETEX k 9223372036854775807 v
            PSETEX k 9223372036854775807 v
            SET k v
            GETEX k EX 9223372036854775807
            GETEX k PX 0
            GETEX k EXAT x
            EXPIRE k 9223372036854775807
            EXPIRE k -9223372036854775808
            PEXPIRE k 9223372036854775807
            EXPIREAT k 9223372036854775807
            EXPIRE k 100 NX XX
            EXPIRE k 100 GT LT
            TTL k
            SET n 0
            DECRBY n -9223372036854775808
            INCRBYFLOAT n inf
            INCRBYFLOAT n 0.125
            INCRBYFLOAT n -0.125
            GET n
            SCAN x
            SCAN 0 COUNT 0
            SCAN 0 COUNT x
            SCAN 0 MATCH
            SCAN 0 BOGUS 1
            DBSIZE x
            SELECT 0
            SELECT 99
            HELLO 4
            HELLO x
            CLIENT
            CONFIG
            CONFIG GET
            AUTH
            """;

    private static final List<String> FRAMES = List.of(
            "PING\r\n",
            "ping\n",
            "\r\n\r\n  ECHO \t spaced  \r\n",
            "*0\r\n*-1\r\nPING\r\n",
            "SET \"a key\" \"\\x00\\xff\\r\\n\\t\\\"\\\\\"\r\n",
            Resp.encode(List.of("GET", "a key")),
            "ECHO 'it\\'s \\n'\r\n",
            "ECHO \"\"\r\n",
            Resp.encode(List.of("MSET", "a", "\r\n$1\r\n", "b", "")),
            Resp.encode(List.of("MGET", "a", "absent", "b")));

    private static final List<String> BROKEN_FRAMES =
            List.of("*x\r\n", "*1\r\n+PING\r\n", "*1\r\n$x\r\n", "*1\r\n$-1\r\n", "ECHO \"open\r\n", "ECHO \"a\"b\r\n");

    @LarderTargets
    void everyNumberOfArgumentsGetsTheReplyThatRedisGives(Target target) {
        List<String> lines = new ArrayList<>();
        for (String name : COMMANDS.strip().split("\\s+", -1)) {
            for (int count = 0; count <= 5; count++) {
                lines.add(name + " " + String.join(" ", Collections.nCopies(count, "x")));
            }
        }
        compare(target, lines);
    }

    @LarderTargets
    void overflowsAndBadOptionsGetTheErrorsThatRedisGives(Target target) {
        compare(target, EDGES.lines().toList());
    }

    @LarderTargets
    void inlineCommandsAndArraysMixInOneWrite(Target target) {
        try (Resp resp = Resp.toEmpty(target)) {
            resp.wire().send(String.join("", FRAMES));

            assertRepliesToFramesAreThoseOfRedis(resp);
        }
    }

    @LarderTargets
    void repliesAreTheSameWhenRequestsAreSplitAtEveryByte(Target target) {
        try (Resp resp = Resp.toEmpty(target);
                Resp pacer = new Resp(target.connectResp())) {
            // A round trip on a second connection gives the server time to read each byte alone, with no sleep.
            String.join("", FRAMES).chars().forEach(next -> {
                resp.wire().send(Character.toString(next));
                assertThat(pacer.ask("PING")).isEqualTo("+PONG");
            });

            assertRepliesToFramesAreThoseOfRedis(resp);
        }
    }

    @LarderTargets
    void aBrokenFrameEndsTheConnectionAfterEarlierReplies(Target target) {
        assertSoftly(softly -> {
            for (String frame : BROKEN_FRAMES) {
                try (Wire oracle = Target.connectToRedis();
                        Wire subject = target.connectResp()) {
                    oracle.send("GET absent\r\n" + frame);
                    subject.send("GET absent\r\n" + frame);
                    softly.assertThat(subject.readToEnd()).as(frame).isEqualTo(oracle.readToEnd());
                }
            }
        });
    }

    private static void assertRepliesToFramesAreThoseOfRedis(Resp subject) {
        try (Resp oracle = Resp.toEmptyRedis()) {
            oracle.wire().send(String.join("", FRAMES));
            assertThat(Stream.generate(subject::read).limit(FRAMES.size()).toList())
                    .isEqualTo(
                            Stream.generate(oracle::read).limit(FRAMES.size()).toList());
        }
    }

    private static void compare(Target target, List<String> lines) {
        try (Resp oracle = Resp.toEmptyRedis();
                Resp subject = Resp.toEmpty(target)) {
            assertSoftly(softly -> lines.forEach(line -> {
                String[] words = line.strip().split(" ", -1);
                softly.assertThat(subject.ask(words)).as(line).isEqualTo(oracle.ask(words));
            }));
        }
    }
}
