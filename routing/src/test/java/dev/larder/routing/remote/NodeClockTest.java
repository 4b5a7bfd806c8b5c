package dev.larder.routing.remote;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Random;
import java.util.function.LongUnaryOperator;
import org.junit.jupiter.api.Test;

class NodeClockTest {
    @Test
    void aDeadlineHasPassedOnTheNodeWhenItHasPassedHereAndIsNotFarTooEarly() {
        for (int seed = 0; seed < 2000; seed++) {
            var random = new Random(seed);
            double rate = random.nextDouble(0.991, 1.009);
            long origin = random.nextLong(1, 1_000_000);
            LongUnaryOperator nodeAt = ownMillis -> origin + (long) (ownMillis * rate);
            var clock = new NodeClock(1, nodeAt.applyAsLong(0), 1);
            for (long now = 500; now < 20_000; now += 500) {
                // Every third reply has been long on its way.
                long askedAt = now - (now % 1500 == 0 ? 400 : 1);
                clock.observe(nodeAt.applyAsLong(askedAt), askedAt, now);
                assertThat(clock.atLeast(now + 2000))
                        .as("seed %d", seed)
                        .isBetween(nodeAt.applyAsLong(now + 1900), nodeAt.applyAsLong(now + 2000));
            }
        }
    }

    @Test
    void aClockThatHasStoodStillIsBelievedAtItsNextReply() {
        var clock = new NodeClock(1, 1000, 0);
        clock.observe(1010, 59_999, 60_000);
        assertThat(clock.atLeast(60_000)).isLessThanOrEqualTo(1010);
    }
}
