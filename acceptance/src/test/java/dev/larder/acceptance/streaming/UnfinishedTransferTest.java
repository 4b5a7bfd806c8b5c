package dev.larder.acceptance.streaming;

import static dev.larder.acceptance.streaming.Streamed.assertSameBytes;
import static dev.larder.acceptance.streaming.Streamed.frames;
import static dev.larder.acceptance.streaming.Streamed.heldBytes;
import static dev.larder.acceptance.streaming.Streamed.noise;
import static dev.larder.acceptance.streaming.Streamed.sget;
import static dev.larder.acceptance.streaming.Streamed.sset;
import static dev.larder.acceptance.streaming.Streamed.unended;
import static dev.larder.acceptance.streaming.Streamed.upload;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.larder.acceptance.fixture.LarderTargets;
import dev.larder.acceptance.fixture.Poll;
import dev.larder.acceptance.fixture.ServerProcess;
import dev.larder.acceptance.fixture.Target;
import dev.larder.acceptance.fixture.Text;
import dev.larder.acceptance.fixture.Wire;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** What others see, and what the server holds, while a value is on its way. */
class UnfinishedTransferTest {
    /** More than the sockets between a node and its reader can buffer. */
    private static final String HUGE = noise(24 << 20);

    @LarderTargets
    void aValueAppearsOnlyAtItsLastFrame(Target target) {
        try (Wire reader = target.connectToEmptyCache();
                Wire writer = target.connect()) {
            sset(reader, "k", "old");
            writer.send(unended("sset k 0 0", noise(500_000)));
            assertThat(sget(reader, "k")).isEqualTo("old");

            writer.send(Streamed.END);
            assertThat(writer.readLine()).isEqualTo("STORED");
            assertSameBytes(sget(reader, "k"), noise(500_000));
        }
    }

    @LarderTargets
    void anUploadThatBreaksOffAnywhereLeavesTheOldValue(Target target) {
        String request = upload("sset k 0 0", noise(200_000));
        try (Wire reader = target.connectToEmptyCache()) {
            sset(reader, "k", "old");
            for (int missingBytes : List.of(1, 2, 3, 4, 5, 100_000, request.length() - 13, request.length() - 12)) {
                try (Wire writer = target.connect()) {
                    writer.send(request.substring(0, request.length() - missingBytes));
                    writer.halfClose();
                    assertThat(writer.readToEnd()).doesNotContain("STORED");
                }
                assertThat(sget(reader, "k")).as("%d bytes short", missingBytes).isEqualTo("old");
            }
        }
    }

    @Test
    void anUploadThatBreaksOffFreesItsMemory() {
        try (Wire observer = Target.NODE.connectToEmptyCache()) {
            sset(observer, "k", "old");
            try (Wire writer = Target.NODE.connect()) {
                writer.send(unended("sset k 0 0", noise(2_000_000)));
                Poll.until("the upload is held", () -> heldBytes(observer) >= 1_000_000);
            }
            Poll.until("nothing is held", () -> heldBytes(observer) == 0);
            assertThat(sget(observer, "k")).isEqualTo("old");
        }
    }

    @ParameterizedTest
    @EnumSource(names = {"NODE", "ROUTER_OVER_NODES"})
    void aSlowReaderFinishesItsVersionAfterReplacementAndFlush(Target target) {
        try (Wire writer = target.connectToEmptyCache();
                Wire reader = target.connect()) {
            sset(writer, "k", HUGE);
            assertThat(reader.ask("sget k")).isEqualTo("SVALUE k 0");

            sset(writer, "k", "y".repeat(10 << 20));
            assertThat(writer.ask("flush_all")).isEqualTo("OK");
            Text.setAll(writer, Text.keys("filler", 500), "z".repeat(100_000));

            assertSameBytes(Streamed.readValue(reader), HUGE);
            assertThat(reader.readLine()).isEqualTo("END");
            assertThat(sget(reader, "k")).isNull();
        }
    }

    @Test
    void uploadsThatWouldFillTheMemoryCannotStarveSmallWrites() {
        List<Wire> writers = Stream.generate(Target.NODE::connect).limit(10).toList();
        try (Wire small = Target.NODE.connectToEmptyCache()) {
            String request = unended("sset big 0 0", noise(7 << 20));
            writers.forEach(writer -> writer.send(request));
            Poll.until("most memory is held", () -> heldBytes(small) > 40 << 20);

            Text.setAll(small, Text.keys("small", 2000), "x".repeat(1000));

            assertThat(Text.get(small, "small1999")).hasSize(1);
            assertThat(heldBytes(small)).isLessThanOrEqualTo(56 << 20);
            writers.forEach(writer -> writer.send(Streamed.END));
            assertThat(writers.stream().map(Wire::readLine).distinct())
                    .containsExactlyInAnyOrder("STORED", "SERVER_ERROR out of memory storing object");
            Poll.until("nothing is held", () -> heldBytes(small) == 0);
        } finally {
            writers.forEach(Wire::close);
        }
    }

    @Test
    void aNodeThatDiesInMidTransferFailsBothDirectionsAndTheRouterRecovers() {
        try (ServerProcess node = ServerProcess.node("-m", "64", "-t", "1");
                ServerProcess router = ServerProcess.router(List.of(node), "-t", "1", "--timeout", "10s");
                Wire observer = node.connect();
                Wire reader = router.connect();
                Wire writer = router.connect()) {
            sset(writer, "k", HUGE);
            writer.send(unended("sset other 0 0", noise(2_000_000)));
            Poll.until("the upload is held", () -> heldBytes(observer) >= 1_000_000);
            assertThat(reader.ask("sget k")).isEqualTo("SVALUE k 0");

            node.kill();

            assertThatThrownBy(() -> Streamed.readValue(reader)).hasMessageContaining("closed after");
            assertThat(writer.readLine()).startsWith("SERVER_ERROR");
            writer.send(frames("mn\r\n", 4) + Streamed.END);
            node.restart();
            Poll.until(
                    "the router stores again",
                    () -> upload(writer, "sset k 0 0", "new").equals("STORED"));
            assertThat(sget(writer, "k")).isEqualTo("new");
        }
    }
}
