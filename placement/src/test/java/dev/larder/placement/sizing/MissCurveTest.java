package dev.larder.placement.sizing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import net.jqwik.api.Example;

/** A model of full size stands in for the pool, and two more for the pools of half and twice its memory. */
class MissCurveTest {
    private static final long POOL_BYTES = 8 << 20;
    private static final int KEYS = 200_000;
    private static final int BATCH = 10_000;

    private final MissCurve curve = new MissCurve();
    private final Random random = new Random(1);
    private final List<ModelCache<Integer>> pools = Stream.of(POOL_BYTES / 2, POOL_BYTES, 2 * POOL_BYTES)
            .map(ModelCache<Integer>::new)
            .toList();
    private final long[] misses = new long[3];
    private final List<Access> accesses = new ArrayList<>();
    private long reads;
    private long now;

    private int skewedKey() {
        return (int) (KEYS * Math.pow(random.nextDouble(), 4));
    }

    private void note(Access.Kind kind, int key, long ttlMillis) {
        int level = Access.Key.levelOf(key);
        if (level >= curve.level()) {
            accesses.add(
                    new Access(now, kind, new Access.Key(level, Integer.toString(key)), 50 + key % 400, ttlMillis));
        }
    }

    private void read(int key, long ttlMillis) {
        reads++;
        for (int i = 0; i < pools.size(); i++) {
            boolean hit = pools.get(i).read(key, now) != null;
            if (i == 1) {
                note(hit ? Access.Kind.HIT : Access.Kind.MISS, key, 0);
            }
            if (!hit) {
                misses[i]++;
                pools.get(i).write(key, 50 + key % 400, ttlMillis, now);
            }
            if (i == 1 && !hit) {
                note(Access.Kind.WRITE, key, ttlMillis);
            }
        }
    }

    private void assertForecastHoldsAfter(Runnable step) {
        for (int batch = 0; batch < 40; batch++, now += 100) {
            long readsBefore = reads;
            long missesBefore = misses[1];
            curve.describe(POOL_BYTES, 1, 280, now);
            IntStream.range(0, BATCH).forEach(i -> step.run());
            curve.add(accesses, reads - readsBefore, misses[1] - missesBefore, now);
            accesses.clear();
        }
        assertThat(curve.level()).as("keys are sampled").isGreaterThan(2);
        for (int i = 0; i < pools.size(); i++) {
            assertThat(curve.forecast().missRatio(Math.pow(2, i - 1)))
                    .isCloseTo((double) misses[i] / (double) reads, within(0.015));
        }
    }

    @Example
    void theForecastHoldsThroughTtlsAndDeletes() {
        assertForecastHoldsAfter(() -> {
            int key = skewedKey();
            if (random.nextInt(20) == 0) {
                pools.forEach(pool -> pool.remove(key));
                note(Access.Kind.DELETE, key, 0);
            } else {
                read(key, key % 3 == 0 ? 500 : 0);
            }
        });
        assertThat(curve.forecast().missRatio(0.5) - curve.forecast().missRatio(2))
                .isGreaterThan(0.08);
    }

    @Example
    void aHotKeyInTheSampleDoesNotBendTheCurve() {
        int hot = IntStream.range(0, KEYS)
                .filter(key -> Access.Key.levelOf(key) > 8)
                .findFirst()
                .orElseThrow();

        assertForecastHoldsAfter(() -> read(random.nextBoolean() ? hot : skewedKey(), 0));
    }

    @Example
    void aPoolThatGrowsKeepsWhatWasKnownOfItsNewSize() {
        assertForecastHoldsAfter(() -> read(skewedKey(), 0));
        Forecast before = curve.forecast();
        curve.describe(2 * POOL_BYTES, 1, 280, now);

        assertThat(curve.forecast().bytes()).isEqualTo(2 * POOL_BYTES);
        assertThat(curve.forecast().missRatio(1)).isCloseTo(before.missRatio(2), within(0.001));
        assertThat(curve.forecast().missRatio(0.5)).isCloseTo(before.missRatio(1), within(0.001));
    }
}
