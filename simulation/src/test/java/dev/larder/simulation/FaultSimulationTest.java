package dev.larder.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class FaultSimulationTest {

    @Test
    void everyPromiseHoldsAndEveryFaultIsReached() {
        var lines = new ArrayList<String>();
        assertThat(FaultSimulation.run(0, FaultSimulation.SEEDS_FOR_ALL_GOALS, false, lines::add))
                .as(String.join("\n", lines))
                .isTrue();
    }

    /** Each of these has found a fault in the product. A change to the simulation's choices makes them other runs. */
    @ParameterizedTest
    @ValueSource(longs = {612, 2435, 2502, 2663, 3404})
    void aSeedThatOnceFailedHolds(long seed) {
        assertThat(Run.of(seed, null).failure()).isNull();
    }

    @Test
    void aSeedReplaysToTheSameDigest() {
        for (long seed = 0; seed < 3; seed++) {
            assertThat(Run.of(seed, null).digest())
                    .isEqualTo(Run.of(seed, null).digest())
                    .isNotEqualTo(Run.of(seed + 1, null).digest());
        }
    }
}
