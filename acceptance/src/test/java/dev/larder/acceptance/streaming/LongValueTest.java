package dev.larder.acceptance.streaming;

import static dev.larder.acceptance.fixture.Wire.CRLF;
import static dev.larder.acceptance.streaming.Streamed.assertSameBytes;
import static dev.larder.acceptance.streaming.Streamed.heldBytes;
import static dev.larder.acceptance.streaming.Streamed.noise;
import static org.assertj.core.api.Assertions.assertThat;

import dev.larder.acceptance.fixture.LarderTargets;
import dev.larder.acceptance.fixture.Poll;
import dev.larder.acceptance.fixture.Target;
import dev.larder.acceptance.fixture.Text;
import dev.larder.acceptance.fixture.Wire;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Ordinary writes that are long enough for a node to store their bytes as they arrive. */
class LongValueTest {
    private static final String VALUE = noise(1_000_000);
    private static final String UNFINISHED = "set k 0 0 " + VALUE.length() + CRLF + VALUE;

    /** An eighth of the node's memory, and the part of a page that each value may leave unused. */
    private static final int MAX_HELD_BYTES = (64 << 20) / 8 + (1 << 20);

    @LarderTargets
    void oneWithoutItsLineEndIsRefusedAndTheConnectionStaysInStep(Target target) {
        try (Wire wire = target.connectToEmptyCache()) {
            Text.set(wire, "k", "old");

            wire.send(UNFINISHED + "xx");

            assertThat(wire.readLine()).isEqualTo("CLIENT_ERROR bad data chunk");
            assertThat(Text.get(wire, "k")).containsEntry("k", "old");
        }
    }

    /** Replies that are next in line are passed on in the buffers that they came in, and the others are put together first. */
    @LarderTargets
    void longValuesComeBackWholeOneByOneAndInOneGet(Target target) {
        List<String> keys = Text.keys("k", 24);
        try (Wire wire = target.connectToEmptyCache()) {
            for (int i = 0; i < keys.size(); i++) {
                assertThat(Text.set(wire, keys.get(i), part(i))).isEqualTo("STORED");
            }
            Map<String, String> together = Text.get(wire, keys);
            for (int i = 0; i < keys.size(); i++) {
                assertSameBytes(together.get(keys.get(i)), part(i));
                assertSameBytes(Text.get(wire, keys.get(i)).get(keys.get(i)), part(i));
            }
        }
    }

    private static String part(int number) {
        return VALUE.substring(1000 * number, 20_000 + 9001 * number);
    }

    @LarderTargets
    void anAppendCannotGrowAValuePastTheItemLimit(Target target) {
        try (Wire wire = target.connectToEmptyCache()) {
            Text.set(wire, "k", VALUE);

            assertThat(wire.ask("append k 0 0 " + VALUE.length() + CRLF + VALUE))
                    .isEqualTo("NOT_STORED");
            assertSameBytes(Text.get(wire, "k").get("k"), VALUE);
        }
    }

    @Test
    void oneThatBreaksOffLeavesTheOldValueAndGivesItsRoomToTheNext() {
        try (Wire observer = Target.NODE.connectToEmptyCache()) {
            for (int i = 0; i < 12; i++) {
                assertThat(Text.set(observer, "k", VALUE)).isEqualTo("STORED");
                try (Wire writer = Target.NODE.connect()) {
                    writer.send("set k 0 0 " + VALUE.length() + CRLF + "x".repeat(900_000));
                    Poll.until("the bytes are in the store", () -> heldBytes(observer) >= 900_000);
                }
                Poll.until("nothing is held", () -> heldBytes(observer) == 0);
                assertSameBytes(Text.get(observer, "k").get("k"), VALUE);
            }
        }
    }

    @Test
    void slowWritersTakeOnlyAnEighthOfTheStoreAndAllFinish() {
        List<Wire> writers = Stream.generate(Target.NODE::connect).limit(20).toList();
        try (Wire observer = Target.NODE.connectToEmptyCache()) {
            long read = Text.stat(observer, "bytes_read");
            writers.forEach(writer -> writer.send(UNFINISHED));
            Poll.until("all has arrived", () -> Text.stat(observer, "bytes_read") - read >= 20L * UNFINISHED.length());

            assertThat(heldBytes(observer)).isBetween(1L, (long) MAX_HELD_BYTES);
            assertThat(writers).allSatisfy(writer -> assertThat(writer.ask("")).isEqualTo("STORED"));
            assertSameBytes(Text.get(observer, "k").get("k"), VALUE);
        } finally {
            writers.forEach(Wire::close);
        }
    }
}
