package dev.larder.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class FaultSimulationTest {

    @Test
    void everyPromiseHoldsAndEveryFaultIsReached() {
        var lines = new ArrayList<String>();
        // These reach what the first seeds do not. A change to the simulation's choices may call for others.
        LongStream rare = LongStream.of(42, 64, 74, 86, 165, 245);
        assertThat(FaultSimulation.run(LongStream.concat(LongStream.range(0, 40), rare), true, false, lines::add))
                .as(String.join("\n", lines))
                .isTrue();
    }

    /** Each of these has found a fault in the product. A change to the simulation's choices makes them other runs. */
    @ParameterizedTest
    @ValueSource(
            longs = {
                229, 460, 1584, 2814, 4257, 4574, 6352, 7035, 7638, 7818, 9160, 612, 779, 1063, 1237, 1895, 3006, 3325,
                6677, 2435, 2502, 2663, 3404, 3948, 7790, 7915, 9067
            })
    void aSeedThatOnceFailedHolds(long seed) {
        assertThat(Run.of(seed, null).failure()).isNull();
    }

    @Test
    void aSeedReplaysToTheSameDigest() {
        assertThat(Run.of(1, null).digest())
                .isEqualTo(Run.of(1, null).digest())
                .isNotEqualTo(Run.of(2, null).digest());
    }
}
