package dev.larder.acceptance;

import static org.assertj.core.api.Assertions.assertThat;

import dev.larder.acceptance.fixture.Footprint;
import dev.larder.acceptance.fixture.Poll;
import dev.larder.acceptance.fixture.ServerProcess;
import dev.larder.acceptance.fixture.Text;
import dev.larder.acceptance.fixture.Wire;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class TransportTest {
    /** More than a loop has receive buffers. */
    private static final int CROWD = 400;

    /** The first leaves the choice to the node, which takes io_uring where the kernel allows it. */
    @ParameterizedTest
    @ValueSource(strings = {"--threads=1", "--threads=1 --transport=epoll", "--threads=1 --transport=nio"})
    void aCrowdAndASlowReaderGetEveryReplyAndLeaveNothingOpen(String flags) {
        try (ServerProcess node = ServerProcess.node(flags.split(" ", -1));
                Wire first = node.connect()) {
            assertThat(first.ask("mn")).isEqualTo("MN");
            long descriptors = Footprint.of(node).descriptors();

            serveAllAtOnce(node);
            overfillTheSocketWithShortReplies(node, first);

            Poll.until("only one client is left", () -> Footprint.of(node).descriptors() <= descriptors + 2);
            assertThat(node.log()).doesNotContain("ERROR", "\tat ");
        }
    }

    private static void serveAllAtOnce(ServerProcess node) {
        List<Wire> crowd = Stream.generate(node::connect).limit(CROWD).toList();
        try {
            crowd.forEach(wire -> assertThat(wire.ask("mn")).isEqualTo("MN"));
            node.freeze();
            for (int i = 0; i < CROWD; i++) {
                crowd.get(i).send(Text.setCommand("key" + i, "value" + i) + "mg key" + i + " v\r\n");
            }
            node.thaw();
            for (int i = 0; i < CROWD; i++) {
                assertThat(crowd.get(i).readLine()).isEqualTo("STORED");
                assertThat(crowd.get(i).readLine()).startsWith("VA ");
                assertThat(crowd.get(i).readLine()).isEqualTo("value" + i);
            }
        } finally {
            crowd.forEach(Wire::close);
        }
    }

    /** Each request is answered before the next is sent, so the kernel comes to take one of the replies only in part. */
    private static void overfillTheSocketWithShortReplies(ServerProcess node, Wire pacer) {
        String value = "0123456789".repeat(700);
        int requests = 2000;
        assertThat(Text.set(pacer, "short", value)).isEqualTo("STORED");
        try (Wire slow = node.connect()) {
            for (int i = 0; i < requests; i++) {
                slow.send("mg short v O" + i + "\r\n");
                assertThat(pacer.ask("mn")).isEqualTo("MN");
            }
            for (int i = 0; i < requests; i++) {
                assertThat(slow.readLine()).isEqualTo("VA 7000 O" + i);
                assertThat(slow.read(value.length() + 2)).isEqualTo(value + Wire.CRLF);
            }
        }
    }
}
