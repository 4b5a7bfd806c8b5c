package dev.larder.routing.link;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class StallTest {
    @ParameterizedTest
    @ValueSource(longs = {20, 100, 500, 2000, 30_000})
    void probesThatAreAnsweredKeepAnIdleLinkOpen(long timeoutMillis) {
        var stall = new Stall(timeoutMillis, 0);

        for (long now = 0; now < 60_000; now += Stall.probeMillis(timeoutMillis) + 50) {
            assertThat(stall.holdsBack(now)).isFalse();
            stall.answered(now, now + 1);
        }
    }

    @ParameterizedTest
    @ValueSource(longs = {600, 2000, 30_000})
    void silenceClosesALinkBeforeAnyRouterGivesAWriteUp(long timeoutMillis) {
        var stall = new Stall(timeoutMillis, 0);

        assertThat(stall.holdsBack(timeoutMillis - 1)).isTrue();
    }

    @Test
    void afterAPauseOnlyANewAnswerAndTimeForTheBacklogOpenIt() {
        var stall = new Stall(2000, 0);

        stall.answered(10, 5000);
        assertThat(stall.holdsBack(5200)).isTrue();
        stall.answered(5200, 5400);
        assertThat(stall.holdsBack(5499)).isTrue();
        assertThat(stall.holdsBack(5500)).isFalse();
    }
}
