package dev.larder.tools.simulate;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.larder.tools.Table;
import java.io.IOException;
import org.junit.jupiter.api.Test;

class ExperimentsTest {
    @Test
    void theFirstRingIsEvenToAFewPositionsWhereKetamaIsOutByMillions() throws IOException {
        String json = Table.render(new Experiments(1, null).run(Experiments.Name.ASSIGNMENT), true);
        JsonNode rows = new ObjectMapper().readTree(json).path("assignment");
        assertThat(rows).hasSize(4).allSatisfy(row -> {
            assertThat(row.path("ketama_gap").asLong()).isGreaterThan(10_000_000);
            assertThat(row.path("adaptive_gap").asLong(-1)).isBetween(0L, 100L);
        });
    }
}
