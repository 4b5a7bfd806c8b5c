package dev.larder.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import org.junit.jupiter.api.Test;

class FaultSimulationTest {
    private static final int SEEDS = 300;

    @Test
    void everyPromiseHoldsAndEveryFaultIsReached() {
        var lines = new ArrayList<String>();
        assertThat(FaultSimulation.run(0, SEEDS, false, lines::add))
                .as(String.join("\n", lines))
                .isTrue();
    }

    @Test
    void aSeedReplaysToTheSameDigest() {
        for (long seed = 0; seed < 10; seed++) {
            assertThat(Run.of(seed, null).digest())
                    .isEqualTo(Run.of(seed, null).digest())
                    .isNotEqualTo(Run.of(seed + 1, null).digest());
        }
    }
}
