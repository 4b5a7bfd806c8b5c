package dev.larder.client;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Random;
import org.junit.jupiter.api.Test;

class BufferingTest {
    private static final int WRITES = 1000;
    private static final int MIDDLING = 10_000;

    private final Random random = new Random(1);

    @Test
    void theFasterWayIsFoundAndFoundAgainWhenTheLinkChanges() {
        Buffering buffering = Buffering.learned();
        assertThat(heldShare(buffering, MIDDLING, 0.8)).isGreaterThan(0.85);
        heldShare(buffering, MIDDLING, 1.3);
        assertThat(heldShare(buffering, MIDDLING, 1.3)).isLessThan(0.1);
    }

    @Test
    void aClientWithOnlyLongValuesStreamsAtOnce() {
        assertThat(heldShare(Buffering.learned(), Buffering.MIDDLING_BYTES + 1, 0.5))
                .isZero();
    }

    @Test
    void aSizeThatTheUserFixedIsKept() {
        assertThat(heldShare(Buffering.fixed(100), MIDDLING, 0.5)).isZero();
    }

    /** Waits vary by a tenth, and one in twenty is a stall. */
    private double heldShare(Buffering buffering, int bytes, double heldOverStreamed) {
        int held = 0;
        for (int i = 0; i < WRITES; i++) {
            boolean holds = buffering.holdsMore();
            double noise = random.nextInt(20) == 0 ? 100 : 0.9 + random.nextDouble() / 5;
            buffering.wrote(bytes, !holds, (long) (100_000 * noise * (holds ? heldOverStreamed : 1)));
            held += holds ? 1 : 0;
        }
        return (double) held / WRITES;
    }
}
