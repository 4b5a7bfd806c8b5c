package dev.larder.acceptance;

import static org.assertj.core.api.Assertions.assertThat;

import dev.larder.acceptance.fixture.LarderTargets;
import dev.larder.acceptance.fixture.Seed;
import dev.larder.acceptance.fixture.Target;
import dev.larder.acceptance.fixture.Wire;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Vary a run with {@code -Dlarder.seed=N}; lengthen it with {@code -Dlarder.rounds=N}. */
class DifferentialTest {
    private static final long SEED = Seed.VALUE;
    private static final int ROUNDS = Integer.getInteger("larder.rounds", 10);
    private static final int BATCHES_PER_ROUND = 40;

    @LarderTargets
    void randomCommandsGetTheRepliesThatMemcachedGives(Target target) {
        System.out.println("Differential test of " + target + ": -Dlarder.seed=" + SEED);
        Random random = new Random(SEED);
        try (Wire oracle = Target.MEMCACHED.connectToEmptyCache();
                Wire subject = target.connectToEmptyCache()) {
            for (int round = 0; round < ROUNDS; round++) {
                compareRound(target, random, round + ":", new Conversation(oracle), new Conversation(subject));
            }
        }
    }

    /** Each round has keys of its own, so its history is all that is needed to explain a difference. */
    private static void compareRound(
            Target target, Random random, String prefix, Conversation oracle, Conversation subject) {
        RandomCommands commands = new RandomCommands(random, prefix, Target.isMemcachedCurrent());
        StringBuilder history = new StringBuilder();
        for (int i = 0; i < BATCHES_PER_ROUND; i++) {
            int depth = random.nextBoolean() ? 1 : random.nextInt(2, 12);
            String batch = Stream.generate(commands::next).limit(depth).collect(Collectors.joining());
            history.append("--\n").append(batch);
            List<Conversation.Reply> expected = oracle.exchange(batch);
            List<Conversation.Reply> actual = subject.exchange(batch);
            boolean agree = actual.size() == expected.size()
                    && IntStream.range(0, actual.size())
                            .allMatch(n -> actual.get(n).agreesWith(expected.get(n)));
            assertThat(agree)
                    .withFailMessage(() ->
                            printable("-Dlarder.seed=%d: %s answers\n%s\nbut memcached\n%s\nto the last batch of\n%s"
                                    .formatted(SEED, target, lines(actual), lines(expected), history)))
                    .isTrue();
        }
    }

    private static String lines(List<Conversation.Reply> replies) {
        return replies.stream().map(Conversation.Reply::toString).collect(Collectors.joining("\n"));
    }

    private static String printable(String text) {
        return text.replace(Wire.CRLF, "\n").replaceAll("[^\n -~]", "?").replaceAll("(?m)^(.{160}).+$", "$1...");
    }
}
