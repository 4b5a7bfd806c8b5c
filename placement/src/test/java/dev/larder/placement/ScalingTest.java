package dev.larder.placement;

import static org.assertj.core.api.Assertions.assertThat;

import net.jqwik.api.Example;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;

class ScalingTest {
    private static final Scaling.Settings SETTINGS = new Scaling.Settings(2, 8, 100, 80, 30_000, 120_000);

    private final Scaling scaling = new Scaling();

    private int change(int second, int nodes, double total) {
        return scaling.observe(SETTINGS, second * 1000L, nodes, total).change();
    }

    @Example
    void aNodeIsAddedOnlyOnceLoadHasStayedHighAndThenNotBeforeTheCoolDown() {
        assertThat(change(0, 3, 900)).isZero();
        assertThat(change(20, 3, 270)).isZero();
        assertThat(change(30, 3, 900)).isZero();
        assertThat(change(60, 3, 900)).isOne();
        assertThat(change(179, 4, 900)).isZero();
        assertThat(change(180, 4, 900)).isOne();
    }

    @Property(tries = 200, seed = "1")
    void aSteadyLoadTakesThePoolOneWayToASizeWithinItsLimits(
            @ForAll @IntRange(min = 1, max = 12) int first, @ForAll @IntRange(max = 1200) int total) {
        var fresh = new Scaling();
        int nodes = first;
        int changes = 0;
        for (long now = 0; now < 3_600_000; now += 10_000) {
            int change = fresh.observe(SETTINGS, now, nodes, total).change();
            nodes += change;
            changes += Math.abs(change);
        }
        assertThat(changes).isEqualTo(Math.abs(nodes - first));
        assertThat(nodes).isBetween(2, 8).isGreaterThanOrEqualTo(Math.min(8, (total + 99) / 100));
    }
}
