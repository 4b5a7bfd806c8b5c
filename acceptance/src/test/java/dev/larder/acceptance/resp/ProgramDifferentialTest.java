package dev.larder.acceptance.resp;

import static org.assertj.core.api.Assertions.assertThat;

import dev.larder.acceptance.fixture.NodeAndRouter;
import dev.larder.acceptance.fixture.Seed;
import dev.larder.acceptance.fixture.Target;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Collections, transactions and scripts beside Redis. Vary a run with {@code -Dlarder.seed=N}; lengthen it with {@code -Dlarder.rounds=N}. */
class ProgramDifferentialTest {
    private static final int PROGRAMS = 150 * Integer.getInteger("larder.rounds", 8);
    private static final Set<String> UNORDERED = Set.of(
            "HGETALL",
            "HKEYS",
            "HVALS",
            "HRANDFIELD",
            "SMEMBERS",
            "SUNION",
            "SINTER",
            "SDIFF",
            "SRANDMEMBER",
            "ZRANDMEMBER",
            "KEYS");

    @NodeAndRouter
    void randomProgramsGetTheRepliesThatRedisGives(Target target) {
        var programs = new RandomPrograms(new Random(Seed.VALUE));
        for (String version : List.of("2", "3")) {
            try (Resp oracle = Resp.toEmptyRedis();
                    Resp subject = Resp.toEmpty(target)) {
                oracle.call("HELLO", version);
                subject.call("HELLO", version);
                for (int i = 0; i < PROGRAMS; i++) {
                    List<List<String>> program = programs.next();
                    assertThat(replies(subject, program))
                            .as(() -> "seed %d, RESP%s: %.300s".formatted(Seed.VALUE, version, program))
                            .isEqualTo(replies(oracle, program));
                }
            }
        }
    }

    private static List<String> replies(Resp server, List<List<String>> program) {
        List<Reply> replies = server.pipeline(program);
        var texts = new ArrayList<String>();
        for (int i = 0; i < replies.size(); i++) {
            Reply reply = replies.get(i);
            if (program.get(i).equals(List.of("EXEC")) && !reply.elements().isEmpty()) {
                IntStream.range(0, reply.elements().size())
                        .forEach(part -> texts.add(comparable(
                                program.get(part + 1), reply.elements().get(part))));
            } else {
                texts.add(comparable(program.get(i), reply));
            }
        }
        return texts;
    }

    private static String comparable(List<String> command, Reply reply) {
        return command.stream().noneMatch(UNORDERED::contains)
                ? reply.toString()
                : reply.type()
                        + reply.text()
                        + reply.elements().stream()
                                .map(Reply::toString)
                                .sorted()
                                .toList();
    }

    @NodeAndRouter
    void scriptsGetTheRepliesThatRedisGives(Target target) throws Exception {
        try (Resp oracle = Resp.toEmptyRedis();
                Resp subject = Resp.toEmpty(target)) {
            for (String script : Files.readAllLines(
                    Path.of(getClass().getResource("scripts.txt").toURI()))) {
                String[] words = {"EVAL", script, "3", "{t}string", "{t}hash", "{t}zset", "argument"};
                assertThat(subject.ask(words)).as(script).isEqualTo(oracle.ask(words));
            }
        }
    }

    @NodeAndRouter
    void theOtherCommandsOnScriptsAndTransactionsGetThemToo(Target target) {
        String sha = "e0e1f9fabfc9d4800c877a703b823ac0578ff8db";
        List<List<String>> commands = Stream.of(
                        ("eval_ro|return redis.call('set',KEYS[1],1)|1|a; eval|x|-1; eval|x|5; eval|x|y; evalsha|abc|0; script|load|return 1;"
                                        + " script|exists|" + sha + "|a; evalsha|" + sha + "|0; evalsha_ro|" + sha
                                        + "|0; script|flush; evalsha|" + sha + "|0; script|load|(; script|load;"
                                        + " multi; mset|a|1|b|2|c|3|d|4; select|2; set|a|5|xx|yy; hset|a|b|c; mget|a|b; ping; keys|*; dbsize; flushdb; exec; select|0; del|a|b|c;"
                                        + " watch|d; multi; watch|d; multi; exec; watch|d; expire|d|900; multi; get|d; exec; multi; select|1; discard; get|d; memory|usage|none;"
                                        + " hset|h|f|v; expire|h|900; rename|h|i; rename|i|j; renamenx|j|d; renamenx|j|k; rename|k|l; hscan|l|0; persist|l; rename|h|i")
                                .split("; ", -1))
                .map(command -> List.of(command.split("\\|", -1)))
                .toList();
        try (Resp oracle = Resp.toEmptyRedis();
                Resp subject = Resp.toEmpty(target)) {
            assertThat(subject.pipeline(commands)).containsExactlyElementsOf(oracle.pipeline(commands));
        }
    }
}
