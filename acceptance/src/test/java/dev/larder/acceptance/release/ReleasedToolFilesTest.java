package dev.larder.acceptance.release;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Each tool must make of a released file what the released tool did, figure by figure. */
class ReleasedToolFilesTest {
    @ParameterizedTest
    @MethodSource(Release.ALL)
    void requestLogsGiveTheReleasedProfile(Release release) throws IOException {
        assertSameFigures(new ToolFiles(Build.PRESENT, release).profile(), release.json("tools/profile.json"));
    }

    @ParameterizedTest
    @MethodSource(Release.ALL)
    void aProfileGivesTheReleasedPlan(Release release) throws IOException {
        String plan = new ToolFiles(Build.PRESENT, release).plan();
        JsonNode released = release.json("tools/plan.json");

        // A replicated write waits until its lock has been given up, which that of 0.1.0 did not.
        double releasedMs = ((ObjectNode) released.at("/schemes/replicated"))
                .remove("latency_ms")
                .asDouble();
        assertThat(Release.parse(plan).at("/schemes/replicated/latency_ms").asDouble())
                .isBetween(releasedMs, 1.5 * releasedMs);
        ((ObjectNode) released.at("/schemes/replicated/latency_by_type_ms")).retain("get_hit", "get_miss", "flush");
        assertSameFigures(plan, released);
    }

    @ParameterizedTest
    @MethodSource(Release.ALL)
    void aBenchmarksResultMergesAsItDid(Release release) throws IOException {
        assertSameFigures(new ToolFiles(Build.PRESENT, release).merge(), release.json("tools/bench-merged.json"));
    }

    /** Sentences may be reworded, and zlib may compress a histogram differently; the percentiles come from it. */
    private static void assertSameFigures(String present, JsonNode released) {
        for (String field : List.of("cautions", "warnings", "histogram")) {
            released.findParents(field).forEach(parent -> ((ObjectNode) parent).remove(field));
        }
        JsonFields.assertKeeps(Release.parse(present), released);
    }
}
