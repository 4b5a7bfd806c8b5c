package dev.larder.placement;

import static org.assertj.core.api.Assertions.assertThat;

import dev.larder.placement.sizing.Forecast;
import java.util.ArrayList;
import java.util.List;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.IntStream;
import net.jqwik.api.Example;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;

class ScalingTest {
    private static final Scaling.Settings SETTINGS = new Scaling.Settings(2, 8, 100, 80, 30_000, 120_000, 0);
    private static final Scaling.Settings TO_TARGET = new Scaling.Settings(2, 8, 100, 80, 30_000, 120_000, 0.9);

    private final Scaling scaling = new Scaling();

    private int change(int second, int nodes, double total) {
        return scaling.observe(SETTINGS, second * 1000L, nodes, total, Forecast.NONE)
                .change();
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
            int change =
                    fresh.observe(SETTINGS, now, nodes, total, Forecast.NONE).change();
            nodes += change;
            changes += Math.abs(change);
        }
        assertThat(changes).isEqualTo(Math.abs(nodes - first));
        assertThat(nodes).isBetween(2, 8).isGreaterThanOrEqualTo(Math.min(8, (total + 99) / 100));
    }

    /** Runs an hour of a light load, and gives the size at its end. The misses are by the number of nodes. */
    private int settle(int first, DoubleUnaryOperator misses, List<String> news) {
        int nodes = first;
        for (long now = 0; now < 3_600_000; now += 10_000) {
            int present = nodes;
            var curve = new Forecast(
                    present * 1000L,
                    IntStream.rangeClosed(1, 16)
                            .mapToObj(quarters -> new Forecast.Point(
                                    present * 250L * quarters, misses.applyAsDouble(present * quarters / 4.0)))
                            .toList());
            Scaling.Verdict verdict = scaling.observe(TO_TARGET, now, nodes, 10, curve);
            nodes += verdict.change();
            if (verdict.change() == 0 && !verdict.reason().isEmpty()) {
                news.add(verdict.reason());
            }
        }
        return nodes;
    }

    @Property(tries = 7, seed = "1")
    void aTargetTakesThePoolToTheFewestNodesThatReachIt(@ForAll @IntRange(min = 2, max = 8) int first) {
        var news = new ArrayList<String>();

        assertThat(new ScalingTest().settle(first, nodes -> 0.45 / nodes, news)).isEqualTo(5);
        assertThat(news).isEmpty();
    }

    @Example
    void aTargetThatNoSizeReachesIsToldOnceAndAddsNoNode() {
        var news = new ArrayList<String>();

        assertThat(settle(4, nodes -> 0.2 + 0.4 / nodes, news)).isEqualTo(4);
        assertThat(news).singleElement().asString().contains("no size would reach", "8 nodes would hit 75.0%");
    }

    @Example
    void memoryThatBuysNothingIsGivenUpEvenBelowTheTarget() {
        assertThat(settle(6, nodes -> 0.3, new ArrayList<>())).isEqualTo(2);
    }

    @Example
    void withATargetNoNodeIsDrainedBeforeThereIsACurve() {
        assertThat(IntStream.range(0, 100)
                        .map(step -> scaling.observe(TO_TARGET, step * 10_000L, 5, 10, Forecast.NONE)
                                .change()))
                .containsOnly(0);
    }
}
