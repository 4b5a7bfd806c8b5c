package dev.larder.acceptance;

import static org.assertj.core.api.Assertions.assertThat;

import dev.larder.acceptance.fixture.Http;
import dev.larder.acceptance.fixture.LocalCluster;
import dev.larder.acceptance.fixture.Poll;
import dev.larder.acceptance.fixture.Ports;
import dev.larder.acceptance.fixture.Text;
import dev.larder.acceptance.fixture.Wire;
import java.io.IOException;
import java.net.ServerSocket;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class UpTest {
    @ParameterizedTest(name = "SIG{0}")
    @ValueSource(strings = {"INT", "TERM", "KILL"})
    void theClusterServesAndASignalToTheParentLeavesNothingRunning(String signal) {
        List<ProcessHandle> children = new ArrayList<>();
        try (LocalCluster cluster = LocalCluster.start(2);
                Wire wire = cluster.connect()) {
            children.addAll(cluster.program().descendants());
            assertThat(children).hasSizeGreaterThanOrEqualTo(2);
            List<String> keys = Text.keys("key", 50);
            Text.setAll(wire, keys, "x");
            assertThat(Text.get(wire, keys)).containsOnlyKeys(keys);
            assertThat(Http.json(cluster.httpPort(), "/api/v1/cluster").findValuesAsText("state"))
                    .containsExactly("active", "active");

            cluster.program().signal(signal);

            cluster.program().awaitExit();
            Poll.until("the children have ended", () -> children.stream().noneMatch(UpTest::isRunning));
            assertThat(Ports.accepts(cluster.port())).isFalse();
            assertThat(cluster.program().output()).doesNotContain("\tat ");
        } finally {
            children.forEach(ProcessHandle::destroyForcibly);
        }
    }

    @Test
    void aTakenPortIsReportedWithTheFlagThatChangesIt() throws IOException {
        try (ServerSocket taken = Ports.listen();
                LocalCluster cluster = LocalCluster.launch(taken.getLocalPort(), 1)) {
            assertThat(cluster.program().awaitExit()).isNotZero();

            assertThat(cluster.program().output())
                    .contains(Integer.toString(taken.getLocalPort()))
                    .containsPattern("(?<![\\w-])-p\\b")
                    .doesNotContain("\tat ", "Exception");
        }
    }

    /** An orphan that has ended counts as alive until something reaps it, but it no longer has a command. */
    private static boolean isRunning(ProcessHandle process) {
        return process.isAlive() && process.info().command().isPresent();
    }
}
