package dev.larder.tools.plan;

import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.larder.placement.CostModel.Design;
import dev.larder.placement.Flow;
import dev.larder.placement.Usage;
import java.util.List;
import org.junit.jupiter.api.Test;

class PlanTest {
    private static final Question MEDIAWIKI =
            new Question(Model.PAPER, Usage.mediaWiki(5), 5, 2, 100, Question.PAPER_DELAYS, 1000.0, 0.02, List.of());

    @Test
    void theLeastTrafficIsRecommendedAndTheFastestIsNamed() {
        Plan plan = Plan.of(MEDIAWIKI);
        assertThat(plan.recommended().design()).isEqualTo(Design.DIRECTORY);
        assertThat(new Advice(plan, Design.SPREAD).reason())
                .contains("Against spread", "51% fewer bytes", "choose central");
    }

    @Test
    void aMonthIsThirtyDaysOfWireBytes() {
        double bytes = MEDIAWIKI.usage().mean(Flow::wireBytes) * 1000 * 86_400 * 30;
        assertThat(Plan.of(MEDIAWIKI).estimate(Design.SPREAD).monthlyCost())
                .isCloseTo(0.8 * bytes / 1e9 * 0.02, within(1e-6));
    }

    @Test
    void atABreakEvenPointTheRivalsCostTheSame() {
        BreakEven point = Plan.of(MEDIAWIKI).breakEvens().stream()
                .filter(each -> each.design() == Design.SNOOP
                        && each.measure() == BreakEven.Measure.NETWORK
                        && each.knob() == Knob.PS)
                .findFirst()
                .orElseThrow();
        assertThat(Knob.PS.turn(MEDIAWIKI, point.wins().getFirst().from()).network(Design.SNOOP))
                .isCloseTo(0.8, within(1e-4));
    }

    @Test
    void betweenTwoDatacentresSnoopBeatsSpreadOnLocalReads() {
        Sweep sweep = Plan.of(MEDIAWIKI).sweeps().getLast();
        assertThat(sweep.latencyMs()).doesNotContainKey("central");
        assertThat(requireNonNull(sweep.latencyMs().get("spread")).getLast()).isCloseTo(22.5, within(1e-9));
        assertThat(requireNonNull(sweep.latencyMs().get("snoop")).getLast()).isLessThan(10);
    }
}
