package dev.larder.acceptance;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.larder.acceptance.fixture.Program;
import java.io.IOException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Only bytes are judged, as a busy machine changes the times. */
class LocalityBenchTest {
    @Test
    @Tag("long")
    void snoopAndDirectorySaveTheTrafficThatThePlannerPredicts() throws IOException {
        String output = Program.run(bench("--load", "mediawiki", "--requests", "600", "--switch", "1", "--json"));

        var traffic = new HashMap<String, Double>();
        for (JsonNode row : new ObjectMapper()
                .readTree(output.substring(output.indexOf('{')))
                .get("schemes")) {
            double measured = row.get("traffic_percent").asDouble();
            assertThat(measured)
                    .as("%s", row)
                    .isCloseTo(row.get("predicted_percent").asDouble(), within(5.0));
            assertThat(row.get("lost_keys").asInt()).as("%s", row).isLessThan(10);
            traffic.put(row.get("scheme").asText(), measured);
        }
        assertThat(traffic).containsKeys("central", "spread", "replicated", "snoop", "directory");
        assertThat(traffic.get("directory")).isLessThanOrEqualTo(35);
        assertThat(traffic.get("snoop")).isLessThanOrEqualTo(45);
    }

    @Test
    void anUnknownLoadIsRefusedWithTheKnownOnes() {
        try (var program = new Program(bench("--load", "wiki"))) {
            assertThat(program.awaitExit()).isNotZero();
            assertThat(program.output()).contains("--load must be one of mediawiki, read-mostly, per-user");
        }
    }

    private static List<String> bench(String... flags) {
        String larder = Path.of(System.getProperty("larder.root"), "larder").toString();
        return Stream.concat(Stream.of(larder, "bench", "locality"), Stream.of(flags))
                .toList();
    }
}
