package dev.larder.placement;

import static dev.larder.placement.CostModel.Design.CENTRAL;
import static dev.larder.placement.CostModel.Design.DIRECTORY;
import static dev.larder.placement.CostModel.Design.REPLICATED;
import static dev.larder.placement.CostModel.Design.SNOOP;
import static dev.larder.placement.CostModel.Design.SPREAD;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.List;
import java.util.Map;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.DoubleRange;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class CostModelTest {
    private static final CostModel PAPER = new PaperCostModel();
    private static final CostModel LARDER = new LarderCostModel(true);
    private static final Site SITE = new Site(5, 2, 68, 1, 10, 100);

    @ParameterizedTest
    @CsvSource({"0.56, 0.61, 870, 38, 49, 99", "0.59, 0.78, 973, 39, 43, 81", "1, 0.54, 301, 30, 76, 105"})
    void thePaperModelGivesFigure10(
            double ps, double reads, double bytes, double directory, double snoop, double replicated) {
        Usage usage = Usage.mediaWiki(5).withObjectBytes(bytes).withPs(ps, 5).withReadBytesShare(reads, 5);
        Site site = Site.star(5, 2, 100, 1, 1.5);
        Map.of(CENTRAL, 100.0, SPREAD, 80.0, DIRECTORY, directory, SNOOP, snoop, REPLICATED, replicated)
                .forEach((design, percent) -> assertThat(100 * PAPER.network(design, usage, site))
                        .as("%s", design)
                        .isCloseTo(percent, within(1.5)));
    }

    @ParameterizedTest
    @CsvSource({"1.0, 1.5, 3.5, 4.1, 7.2, 4.1", "1.3, 1.7, 4.3, 5.0, 8.8, 5.0"})
    void thePaperModelGivesFigure9ForSessionsButForSnoop(
            double switchMs, double baseMs, double central, double spread, double directory, double replicated) {
        Usage usage = Usage.mediaWiki(5)
                .withPs(1, 5)
                .withReadShare(0.5, 5)
                .withMix(Map.of(RequestType.GET_HIT, 1.0, RequestType.SET, 1.0), 5);
        Site site = Site.star(5, 2, 100, switchMs, baseMs);
        Map.of(CENTRAL, central, SPREAD, spread, DIRECTORY, directory, REPLICATED, replicated)
                .forEach((design, ms) -> assertThat(PAPER.meanLatencyMs(design, usage, site))
                        .as("%s", design)
                        .isCloseTo(ms, within(0.1)));
    }

    /** The digits of a latency count its trips to another rack, to the directory and within the rack. */
    @ParameterizedTest
    @CsvSource({
        "SNOOP, GET_HIT, OWN, NONE, 1, 0", "SNOOP, GET_HIT, OTHER, NONE, 101, 1068",
                "SNOOP, GET_HIT, OTHER, READS, 1, 0",
        "SNOOP, GET_HIT, OTHER, MAKES, 101, 1476", "SNOOP, SET, OWN, NONE, 1, 0", "SNOOP, SET, OTHER, CLEARS, 103, 312",
        "SNOOP, SET, OWN, CLEARS, 202, 408", "DIRECTORY, GET_MISS, NOBODY, NONE, 11, 44",
                "DIRECTORY, SET, OTHER, NONE, 123, 220",
        "DIRECTORY, SET, NOBODY, NONE, 123, 288", "DIRECTORY, CAS_HIT, OTHER, NONE, 211, 1204",
                "DIRECTORY, ADD_MISS, NOBODY, NONE, 124, 356",
        "REPLICATED, SET, OWN, NONE, 260.4, 1702.4", "REPLICATED, INCR_MISS, NOBODY, NONE, 320.8, 190.4"
    })
    void theLarderModelCountsEachStep(
            CostModel.Design design, RequestType type, Flow.Owner owner, Flow.Copy copy, double ms, double bytes) {
        var flow = new Flow(type, owner, copy, 1, 20, type.carriesValue() ? 952 : 0, 2);
        Usage usage = Usage.measured(List.of(flow), 0, 0);
        assertThat(LARDER.meanLatencyMs(design, usage, SITE)).isCloseTo(ms, within(1e-6));
        assertThat(LARDER.network(design, usage, SITE) * flow.wireBytes()).isCloseTo(bytes, within(1e-6));
    }

    @Test
    void copiesAtLeastHalveTheTrafficOfAReadMostlyLoad() {
        Usage usage = Usage.mediaWiki(5).withMix(Map.of(RequestType.GET_HIT, 99.0, RequestType.SET, 1.0), 5);
        assertThat(LARDER.network(SNOOP, usage, SITE))
                .isLessThan(new LarderCostModel(false).network(SNOOP, usage, SITE) / 2);
    }

    @Property(tries = 200, seed = "1")
    void everyLoadKeepsItsSharesAndHasFiniteCosts(
            @ForAll @DoubleRange(max = 1) double ps,
            @ForAll @DoubleRange(max = 1) double reads,
            @ForAll @IntRange(min = 2, max = 50) int racks,
            @ForAll CostModel.Design design) {
        Usage usage = Usage.mediaWiki(racks).withPs(ps, racks).withReadShare(reads, racks);
        Site site = Site.star(racks, 2, 68, 1, 1);
        assertThat(usage.readShare()).isCloseTo(reads, within(1e-9));
        for (CostModel model : List.of(PAPER, LARDER)) {
            assertThat(model.network(design, usage, site)).isFinite().isNotNegative();
            assertThat(model.space(design, usage, site)).isBetween(0.0, 1.0);
            assertThat(model.meanLatencyMs(design, usage, site)).isFinite().isGreaterThan(site.l1() - 1e-9);
        }
    }
}
