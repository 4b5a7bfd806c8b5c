package dev.larder.acceptance.binary;

import static org.assertj.core.api.Assertions.assertThat;

import dev.larder.acceptance.fixture.LarderTargets;
import dev.larder.acceptance.fixture.Seed;
import dev.larder.acceptance.fixture.Target;
import dev.larder.acceptance.fixture.Wire;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;

/** Vary a run with {@code -Dlarder.seed=N}; lengthen it with {@code -Dlarder.rounds=N}. */
class BinaryDifferentialTest {
    private static final long SEED = Seed.VALUE;
    private static final int ROUNDS = Integer.getInteger("larder.rounds", 8);
    private static final int BATCHES_PER_ROUND = 30;

    @LarderTargets
    void randomRequestsGetTheRepliesThatMemcachedGives(Target target) {
        System.out.println("Binary differential test of " + target + ": -Dlarder.seed=" + SEED);
        Random random = new Random(SEED);
        try (Wire oracle = Target.MEMCACHED.connect();
                Wire subject = target.connect()) {
            for (int round = 0; round < ROUNDS; round++) {
                RandomPackets packets = new RandomPackets(random, target + ":" + round + ":");
                compareRound(target, random, packets, new BinaryConversation(oracle), new BinaryConversation(subject));
            }
        }
    }

    @LarderTargets
    @Tag("long")
    void repliesAreTheSameWhenRequestsAreSplitAtEveryByte(Target target) {
        RandomPackets packets = new RandomPackets(new Random(SEED), target + ":split:");
        List<Packet> batch = Stream.generate(packets::next)
                .filter(packet -> packet.encode().length() < 100)
                .limit(60)
                .toList();
        try (Wire oracle = Target.MEMCACHED.connect();
                Wire subject = target.connect();
                Wire pacer = target.connect()) {
            List<Packet> actual =
                    new BinaryConversation(subject, bytes -> trickle(bytes, subject, pacer)).exchange(batch);

            assertThat(actual)
                    .as("-Dlarder.seed=%d\n%s", SEED, lines(batch))
                    .containsExactlyElementsOf(new BinaryConversation(oracle).exchange(batch));
        }
    }

    private static void compareRound(
            Target target,
            Random random,
            RandomPackets packets,
            BinaryConversation oracle,
            BinaryConversation subject) {
        StringBuilder history = new StringBuilder();
        for (int i = 0; i < BATCHES_PER_ROUND; i++) {
            int depth = random.nextBoolean() ? 1 : random.nextInt(2, 12);
            List<Packet> batch = Stream.generate(packets::next).limit(depth).toList();
            history.append("--\n").append(lines(batch));
            List<Packet> expected = oracle.exchange(batch);
            List<Packet> actual = subject.exchange(batch);
            assertThat(actual)
                    .withFailMessage(() -> "-Dlarder.seed=%d: %s answers\n%sbut memcached\n%sto the last batch of\n%s"
                            .formatted(SEED, target, lines(actual), lines(expected), history))
                    .isEqualTo(expected);
        }
    }

    /** A round trip on a second connection gives the server time to read each byte alone, with no sleep. */
    private static void trickle(String bytes, Wire wire, Wire pacer) {
        for (int i = 0; i < bytes.length(); i++) {
            wire.send(bytes.substring(i, i + 1));
            assertThat(pacer.ask("mn")).isEqualTo("MN");
        }
    }

    private static String lines(List<Packet> packets) {
        return packets.stream().map(packet -> packet + "\n").collect(Collectors.joining());
    }
}
