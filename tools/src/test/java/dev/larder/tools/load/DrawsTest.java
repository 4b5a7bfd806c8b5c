package dev.larder.tools.load;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.time.Duration;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.IntPredicate;
import java.util.function.IntSupplier;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class DrawsTest {
    private static final int DRAWS = 50_000;

    private static double share(IntSupplier draws, IntPredicate counted) {
        return (double) IntStream.generate(draws).limit(DRAWS).filter(counted).count() / DRAWS;
    }

    @Test
    void theFirstZipfKeyGetsItsShareOfTheHarmonicSum() {
        double sum = IntStream.rangeClosed(1, 1000)
                .mapToDouble(rank -> Math.pow(rank, -1.2))
                .sum();
        assertThat(share(new Popularity.Zipf(1.2).sequence(1000, new SplittableRandom(1)), key -> key == 0))
                .isCloseTo(1 / sum, within(0.01));
    }

    @Test
    void twoThirdsOfGaussianKeysAreWithinOneDeviation() {
        assertThat(share(
                        new Popularity.Gaussian(0.5, 0.1).sequence(1000, new SplittableRandom(1)),
                        key -> key >= 400 && key < 600))
                .isCloseTo(0.683, within(0.01));
    }

    @Test
    void valueSizesFollowTheirWeights() {
        var sizes = new ValueSizes(List.of(new ValueSizes.Band(64, 64, 3), new ValueSizes.Band(100, 200, 1)));
        var random = new SplittableRandom(1);
        assertThat(share(() -> sizes.draw(random.nextLong()), size -> size >= 100 && size <= 200))
                .isCloseTo(0.25, within(0.01));
    }

    @Test
    void requestsThatWereNeverSentEnterTheTailWithTheirWait() {
        var schedule =
                new Schedule(0, Pace.closedLoop(Duration.ofSeconds(1)).at(100_000), 0, 1, new SplittableRandom(1));
        var tally = new Tally();
        schedule.abandon(tally, 2_000_000_000, Long.MAX_VALUE);
        assertThat(tally.unsent).isEqualTo(100_000);
        assertThat(tally.latencyNanos.getValueAtPercentile(50) / 1e9).isCloseTo(1.5, within(0.01));
    }

    @Test
    void aProcessWithBracketsInItsNameHasItsTimesRead() {
        assertThat(CpuMeter.process("7 (a) b) S 1 7 7 0 -1 0 0 0 0 0 250 50 0 0"))
                .contains(new CpuUse.Split(2.5, 0.5));
    }

    @Test
    void softInterruptsAreKeptApartFromSystemTime() {
        assertThat(CpuMeter.cores("cpu  1 1 1 1 1 1 1 1\ncpu0 100 100 300 400 100 100 700 800 0 0\n"))
                .containsExactly(new CpuUse.Core("cpu0", 2, 4, 7, 8, 5));
    }
}
