package dev.larder.tools.simulate;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.larder.placement.Scaling;
import dev.larder.placement.sizing.ModelCache;
import dev.larder.tools.simulate.Outcome.Round;
import dev.larder.tools.simulate.Scenario.Event;
import dev.larder.tools.simulate.Scenario.Pace;
import dev.larder.tools.simulate.Scenario.Pool;
import dev.larder.tools.trace.Workload;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.OptionalDouble;
import org.junit.jupiter.api.Test;

class SimulationTest {
    private static final Scheme STANDARD = Scheme.standard(OptionalDouble.of(0.5));
    private static final Workload UNIFORM = Workload.zipf(1000, 0, 0, 100, 1);
    private static final Scenario.Timing TIMING = new Scenario.Timing(1, 100, 2000);
    private static final Pace STEADY = new Pace(Duration.ofMinutes(2), Duration.ofSeconds(10), 1000, 1000, 1);

    private static Outcome run(Workload workload, Pool pool, Scheme scheme, Event... events) {
        return Simulation.run(new Scenario(workload, STEADY, pool, List.of(events), TIMING), scheme);
    }

    private static Pool roomy(int nodes) {
        return new Pool(Collections.nCopies(nodes, 1L << 20), true, null);
    }

    @Test
    void aNodeThatHoldsHalfOfTheKeysHitsHalfOfTheTimeAndQueuesAtHalfLoad() {
        Outcome outcome =
                run(UNIFORM, new Pool(List.of(500L * (109 + ModelCache.OVERHEAD_BYTES)), true, null), Scheme.ketama());
        assertThat(outcome.atEnd(Round::hitRate)).isCloseTo(0.5, within(0.02));
        assertThat(outcome.atEnd(Round::millis)).isCloseTo(2 + 100 * (1 - outcome.atEnd(Round::hitRate)), within(1e-6));
    }

    @Test
    void aNewNodeIsHandedTheKeysThatKetamaLoses() {
        var add = new Event(Duration.ofMinutes(1), Event.Kind.ADD);
        assertThat(run(UNIFORM, roomy(3), Scheme.ketama(), add).keysLost()).isBetween(180L, 320L);
        Outcome ours = run(UNIFORM, roomy(3), STANDARD, add);
        assertThat(ours.keysMoved()).isBetween(200L, 400L);
        assertThat(ours.rounds().get(6).hitRate()).isOne();
        assertThat(ours.nodeHours()).isCloseTo(7 / 60.0, within(1e-9));
    }

    @Test
    void aCrashLosesOneNodesKeysUnderEveryScheme() {
        for (Scheme scheme : List.of(Scheme.ketama(), Scheme.paper(0.5, 0.01), STANDARD)) {
            Outcome outcome = run(UNIFORM, roomy(4), scheme, new Event(Duration.ofMinutes(1), Event.Kind.CRASH));
            assertThat(outcome.keysLost()).isBetween(180L, 320L);
            assertThat(outcome.rounds().getLast().nodes()).isEqualTo(3);
        }
    }

    @Test
    void copiesSpreadAKeyThatTakesFortyPercentOfTheReads() {
        Workload hot = Workload.zipf(5000, 0.9, 0.4, 100, 1);
        assertThat(run(hot, roomy(8), Scheme.ketama()).atEnd(Round::busiest)).isGreaterThan(3.2);
        assertThat(run(hot, roomy(8), STANDARD).atEnd(Round::busiest)).isLessThan(1.15);
    }

    @Test
    void levellingMissesRelievesASmallNodeAndThenRests() {
        Workload zipf = Workload.zipf(6000, 0.7, 0, 100, 1);
        var pool = new Pool(List.of(260_000L, 260_000L, 50_000L), false, null);
        Outcome byUsage = run(zipf, pool, Scheme.standard(OptionalDouble.of(0)));
        Outcome byMisses = run(zipf, pool, Scheme.standard(OptionalDouble.of(1)));
        assertThat(byMisses.atEnd(Round::hitRate)).isGreaterThan(byUsage.atEnd(Round::hitRate) + 0.02);
        assertThat(byMisses.keysMoved()).isLessThan(1500);
    }

    @Test
    void thePoolFollowsTheLoadUpAndDownAndLosesNothing() {
        var pace = new Pace(Duration.ofMinutes(5), Duration.ofSeconds(10), 100, 1000, 1);
        var pool = new Pool(roomy(2).nodeBytes(), true, new Scaling.Settings(2, 8, 200, 150, 0, 0, 0));
        Outcome outcome = Simulation.run(new Scenario(UNIFORM, pace, pool, List.of(), TIMING), STANDARD);
        assertThat(outcome.rounds()).map(Round::nodes).startsWith(2).contains(5).endsWith(2);
        assertThat(outcome.atEnd(Round::hitRate)).isOne();
    }

    @Test
    void theSameSeedGivesTheSameOutcome() {
        assertThat(run(Workload.zipf(999, 1, 0, 100, 7), roomy(4), STANDARD))
                .isEqualTo(run(Workload.zipf(999, 1, 0, 100, 7), roomy(4), STANDARD));
    }

    @Test
    void aTargetHitRateGrowsALightlyLoadedPoolUntilItsKeysFit() {
        var pace = new Pace(Duration.ofMinutes(5), Duration.ofSeconds(10), 500, 500, 1);
        var pool = new Pool(List.of(30_000L, 30_000L), true, new Scaling.Settings(2, 8, 10_000, 5000, 0, 30_000, 0.93));
        var scenario = new Scenario(UNIFORM, pace, pool, List.of(), TIMING);
        Outcome outcome = Simulation.run(scenario, STANDARD);

        assertThat(outcome.rounds().getLast().nodes()).isBetween(5, 6);
        assertThat(outcome.atEnd(Round::hitRate)).isGreaterThan(0.93);
        List<Outcome> ketama = Simulation.ketamaAtSameCost(scenario, outcome);
        assertThat(outcome.nodeHours())
                .isBetween(ketama.getFirst().nodeHours(), ketama.getLast().nodeHours());
    }
}
