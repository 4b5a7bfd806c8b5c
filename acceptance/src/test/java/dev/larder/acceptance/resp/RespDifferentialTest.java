package dev.larder.acceptance.resp;

import static org.assertj.core.api.Assertions.assertThat;

import dev.larder.acceptance.fixture.LarderTargets;
import dev.larder.acceptance.fixture.Seed;
import dev.larder.acceptance.fixture.Target;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Vary a run with {@code -Dlarder.seed=N}; lengthen it with {@code -Dlarder.rounds=N}. */
class RespDifferentialTest {
    private static final long SEED = Seed.VALUE;
    private static final int ROUNDS = Integer.getInteger("larder.rounds", 8);
    private static final int BATCHES_PER_ROUND = 30;

    @LarderTargets
    void randomCommandsGetTheRepliesThatRedisGivesInResp2(Target target) {
        compare(target, "2");
    }

    @LarderTargets
    void randomCommandsGetTheRepliesThatRedisGivesInResp3(Target target) {
        compare(target, "3");
    }

    private static void compare(Target target, String version) {
        System.out.println("RESP" + version + " differential test of " + target + ": -Dlarder.seed=" + SEED);
        Random random = new Random(SEED + Integer.parseInt(version));
        try (Resp oracle = Resp.toEmptyRedis();
                Resp subject = Resp.toEmpty(target)) {
            assertThat(subject.call("HELLO", version).type())
                    .isEqualTo(oracle.call("HELLO", version).type());
            for (int round = 0; round < ROUNDS; round++) {
                Deadlines deadlines = new Deadlines(random);
                RandomRedisCommands commands =
                        new RandomRedisCommands(random, deadlines, keys(target, round + ":"), round + ":fraction");
                StringBuilder history = new StringBuilder();
                for (int i = 0; i < BATCHES_PER_ROUND; i++) {
                    int depth = random.nextBoolean() ? 1 : random.nextInt(2, 12);
                    compareBatch(
                            Stream.generate(commands::next).limit(depth).toList(), oracle, subject, deadlines, history);
                }
            }
        }
    }

    private static List<String> keys(Target target, String prefix) {
        int longestBytes = target.hasLarderNodes() ? 8192 : 250;
        return List.of(prefix + "a", prefix + " \r\n\0\377", prefix + "k".repeat(longestBytes - prefix.length()));
    }

    private static void compareBatch(
            List<List<String>> batch, Resp oracle, Resp subject, Deadlines deadlines, StringBuilder history) {
        List<Reply> expected = comparable(batch, oracle, deadlines);
        List<Reply> actual = comparable(batch, subject, deadlines);
        history.append("--\n");
        for (int i = 0; i < batch.size(); i++) {
            String redis = printable(expected.get(i).toString());
            String larder = printable(actual.get(i).toString());
            history.append(
                    batch.get(i).stream().map(RespDifferentialTest::printable).collect(Collectors.joining(" ")));
            history.append(" -> ").append(redis).append('\n');
            assertThat(actual.get(i))
                    .withFailMessage(() -> "-Dlarder.seed=%d: Larder answers %s but Redis %s to the last command of\n%s"
                            .formatted(SEED, larder, redis, history))
                    .isEqualTo(expected.get(i));
        }
    }

    private static List<Reply> comparable(List<List<String>> batch, Resp server, Deadlines deadlines) {
        List<Reply> replies = server.pipeline(batch);
        return IntStream.range(0, batch.size())
                .mapToObj(i -> deadlines.comparable(batch.get(i), replies.get(i)))
                .toList();
    }

    private static String printable(String bytes) {
        String start = bytes.substring(0, Math.min(bytes.length(), bytes.startsWith("-ERR") ? 200 : 40));
        return '"' + start.replaceAll("[^ -~]", "?") + (start.equals(bytes) ? "\"" : "...\"");
    }
}
