package dev.larder.routing.sampling;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.larder.placement.sizing.Access;
import dev.larder.placement.sizing.MissCurve;
import java.util.HashSet;
import java.util.Random;
import org.junit.jupiter.api.Test;

class AccessLogTest {
    @Test
    void aBurstThatOverfillsTheLogDoesNotBendTheCurve() {
        var log = new AccessLog(20_000, 0);
        var curve = new MissCurve();
        var random = new Random(1);
        var stored = new HashSet<Integer>();
        for (int round = 0; round < 2; round++) {
            for (int read = 0; read < 60_000; read++) {
                int number = random.nextInt(24_000);
                var key = new Access.Key(Access.Key.levelOf(number), "k" + number);
                boolean missed = stored.add(number);
                log.count(1, missed ? 1 : 0, 0);
                if (key.level() >= log.level()) {
                    log.add(new Access(0, missed ? Access.Kind.MISS : Access.Kind.HIT, key, 1000, 0));
                    if (missed) {
                        log.add(new Access(0, Access.Kind.WRITE, key, 1000, 0));
                    }
                }
            }
            AccessBatch batch = log.fetch(curve.level(), 0);
            assertThat(batch.accesses()).hasSizeLessThan(20_000);
            curve.describe(32 << 20, 1, 1000, 0);
            curve.add(batch.accesses(), batch.reads(), batch.misses(), 0);
        }

        assertThat(curve.forecast().missRatio(2)).isCloseTo(stored.size() / 120_000.0, within(0.01));
    }
}
