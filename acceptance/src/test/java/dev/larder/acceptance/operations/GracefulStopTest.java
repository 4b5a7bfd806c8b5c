package dev.larder.acceptance.operations;

import static org.assertj.core.api.Assertions.assertThat;

import dev.larder.acceptance.fixture.Ports;
import dev.larder.acceptance.fixture.Program;
import dev.larder.acceptance.fixture.ServerProcess;
import dev.larder.acceptance.fixture.Text;
import dev.larder.acceptance.fixture.Wire;
import java.util.List;
import org.junit.jupiter.api.Test;

class GracefulStopTest {
    @Test
    void aRouterThatIsToldToStopAnswersWhatItHasBegunAndClosesTheRest() {
        int port = Ports.free();
        try (ServerProcess node = ServerProcess.memcached();
                var router = new Program(Program.larder(
                        "router", port, "--nodes", node.address(), "--partition", "even", "--timeout", "30s"))) {
            router.await("it listens", () -> Ports.accepts(port));
            try (var waiting = new Wire(port);
                    var midValue = new Wire(port);
                    var idle = new Wire(port)) {
                Text.setAll(waiting, List.of("a"), "old");
                assertThat(idle.ask("mn")).isEqualTo("MN");
                node.freeze();
                waiting.send("mn\r\nget a\r\n");
                midValue.send("mn\r\nset b 0 0 4\r\nha");
                assertThat(List.of(waiting.readLine(), midValue.readLine())).containsOnly("MN");

                router.signal("TERM");
                assertThat(idle.readToEnd()).isEmpty();
                assertThat(Ports.accepts(port)).isFalse();
                midValue.send("lf\r\n");
                node.thaw();

                assertThat(waiting.readToEnd()).isEqualTo("VALUE a 0 3\r\nold\r\nEND\r\n");
                assertThat(midValue.readToEnd()).isEqualTo("STORED\r\n");
            }
            assertThat(router.awaitExit()).isZero();
        }
    }
}
