package dev.larder.net.runtime;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class CoalescingPolicyTest {
    private final CoalescingPolicy coalescing = new CoalescingPolicy();
    private long nowNanos = 1_000_000_000;

    @Test
    void manyBusyClientsCanWait() {
        sendInTurn(200, 50_000);
        assertThat(coalescing.canWait()).isTrue();
    }

    @Test
    void aFewClientsThatWaitForEachReplyCannot() {
        sendInTurn(4, 50_000);
        assertThat(coalescing.canWait()).isFalse();
    }

    @Test
    void aLightLoadLeavesNothingToGather() {
        sendInTurn(200, 5_000);
        assertThat(coalescing.canWait()).isFalse();
    }

    @Test
    void oneHurriedClientIsNotHiddenByManySlowOnes() {
        for (int i = 0; i < 2 * CoalescingPolicy.REVIEW_ARRIVALS; i++) {
            nowNanos += 40_000;
            coalescing.arrived(nowNanos, nowNanos - (i % 2 == 0 ? 80_000 : 1_000_000_000));
        }
        assertThat(coalescing.canWait()).isFalse();
    }

    @Test
    void pausesEndWhenTheCrowdHasGone() {
        sendInTurn(200, 50_000);
        sendInTurn(1, 20_000);
        assertThat(coalescing.canWait()).isFalse();
    }

    private void sendInTurn(int clients, int requestsPerSecond) {
        long gapNanos = 1_000_000_000 / requestsPerSecond;
        for (int i = 0; i < 2 * CoalescingPolicy.REVIEW_ARRIVALS; i++) {
            nowNanos += gapNanos;
            coalescing.arrived(nowNanos, nowNanos - clients * gapNanos);
        }
    }
}
