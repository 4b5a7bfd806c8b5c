package dev.larder.net;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class CrowdTest {
    private final Crowd crowd = new Crowd();
    private long nowNanos = 1_000_000_000;

    @Test
    void manyBusyClientsCanWait() {
        sendInTurn(200, 50_000);
        assertThat(crowd.canWait()).isTrue();
    }

    @Test
    void aFewClientsThatWaitForEachReplyCannot() {
        sendInTurn(4, 50_000);
        assertThat(crowd.canWait()).isFalse();
    }

    @Test
    void aLightLoadLeavesNothingToGather() {
        sendInTurn(200, 5_000);
        assertThat(crowd.canWait()).isFalse();
    }

    @Test
    void oneHurriedClientIsNotHiddenByManySlowOnes() {
        for (int i = 0; i < 2 * Crowd.REVIEW_ARRIVALS; i++) {
            nowNanos += 40_000;
            crowd.arrived(nowNanos, nowNanos - (i % 2 == 0 ? 80_000 : 1_000_000_000));
        }
        assertThat(crowd.canWait()).isFalse();
    }

    @Test
    void pausesEndWhenTheCrowdHasGone() {
        sendInTurn(200, 50_000);
        sendInTurn(1, 20_000);
        assertThat(crowd.canWait()).isFalse();
    }

    private void sendInTurn(int clients, int requestsPerSecond) {
        long gapNanos = 1_000_000_000 / requestsPerSecond;
        for (int i = 0; i < 2 * Crowd.REVIEW_ARRIVALS; i++) {
            nowNanos += gapNanos;
            crowd.arrived(nowNanos, nowNanos - clients * gapNanos);
        }
    }
}
