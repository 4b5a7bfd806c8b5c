package dev.larder.acceptance;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import dev.larder.acceptance.fixture.LarderTargets;
import dev.larder.acceptance.fixture.ServerProcess;
import dev.larder.acceptance.fixture.Target;
import dev.larder.acceptance.fixture.Text;
import dev.larder.acceptance.fixture.Wire;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class ValueSizeTest {
    private static final int DEFAULT_LIMIT_BYTES = 1 << 20;
    private static final String TOO_LARGE = "SERVER_ERROR object too large for cache";

    /** Made of commands, so a server that falls out of step answers it. */
    private static final String OVERSIZED = "mn\r\n".repeat(DEFAULT_LIMIT_BYTES / 2);

    @LarderTargets
    void anOversizedSetIsSwallowedAndDropsTheOldValue(Target target) {
        try (Wire wire = target.connectToEmptyCache()) {
            Text.setAll(wire, List.of("a", "b"), "old");

            assertThat(Text.set(wire, "a", OVERSIZED)).isEqualTo(TOO_LARGE);

            assertThat(Text.get(wire, "a", "b")).containsOnlyKeys("b");
        }
    }

    @LarderTargets
    void anOversizedSetWithNoreplyIsSilent(Target target) {
        try (Wire wire = target.connectToEmptyCache()) {
            Text.setAll(wire, List.of("a"), "old");

            wire.send("set a 0 0 " + OVERSIZED.length() + " noreply\r\n" + OVERSIZED + Wire.CRLF);

            assertThat(Text.get(wire, "a")).isEmpty();
        }
    }

    @LarderTargets
    void anOversizedQuietMetaSetStillReportsItsFailure(Target target) {
        try (Wire wire = target.connectToEmptyCache()) {
            Text.setAll(wire, List.of("a"), "old");

            wire.send("ms a " + OVERSIZED.length() + " q\r\n" + OVERSIZED + Wire.CRLF);

            assertThat(wire.readLine()).isEqualTo(TOO_LARGE);
            assertThat(wire.ask("mg a v")).isEqualTo("EN");
        }
    }

    @LarderTargets
    void anOversizedAddLeavesTheOldValue(Target target) {
        try (Wire wire = target.connectToEmptyCache()) {
            Text.setAll(wire, List.of("a"), "old");

            wire.send("add a 0 0 " + OVERSIZED.length() + Wire.CRLF + OVERSIZED + Wire.CRLF);

            assertThat(wire.readLine()).isEqualTo(TOO_LARGE);
            assertThat(Text.get(wire, "a")).containsEntry("a", "old");
        }
    }

    @LarderTargets
    void valuesOfManySizesComeBackIntact(Target target) {
        try (Wire wire = target.connectToEmptyCache()) {
            for (int size = 1; size < DEFAULT_LIMIT_BYTES; size *= 2) {
                IntStream.of(size - 1, size, size + 1, size + size / 2).forEach(near -> assertRoundTrip(wire, near));
            }
            assertRoundTrip(wire, DEFAULT_LIMIT_BYTES - 1024);
        }
    }

    @LarderTargets
    void aValueGrownByAppendsAndPrependsIsIntact(Target target) {
        try (Wire wire = target.connectToEmptyCache()) {
            String value = "";
            assertThat(Text.set(wire, "a", value)).isEqualTo("STORED");
            for (int size = 3; size < 200_000; size *= 3) {
                String piece = randomBytes(size);
                String rest = " a 0 0 " + size + Wire.CRLF + piece;
                assertThat(wire.ask("append" + rest)).isEqualTo("STORED");
                assertThat(wire.ask("prepend" + rest)).isEqualTo("STORED");
                value = piece + value + piece;
                assertHolds(wire, "a", value);
            }
        }
    }

    @Test
    void theSizeFlagRaisesTheLimitOnNodeAndRouter() {
        try (ServerProcess node = ServerProcess.node("-m", "64", "-I", "4m");
                ServerProcess router = ServerProcess.router(List.of(node), "-I", "4m", "--timeout", "10000ms")) {
            for (ServerProcess server : List.of(node, router)) {
                try (Wire wire = server.connect()) {
                    assertRoundTrip(wire, (4 << 20) - 1024);
                    assertThat(Text.set(wire, "a", "x".repeat((4 << 20) + 1))).isEqualTo(TOO_LARGE);
                }
            }
        }
    }

    private static void assertRoundTrip(Wire wire, int size) {
        String value = randomBytes(size);
        assertThat(Text.set(wire, "size" + size, value))
                .as("a set of %d bytes", size)
                .isEqualTo("STORED");
        assertHolds(wire, "size" + size, value);
    }

    private static void assertHolds(Wire wire, String key, String value) {
        assertThat(Text.get(wire, key).get(key))
                .withFailMessage("%d bytes under %s did not come back intact", value.length(), key)
                .isEqualTo(value);
    }

    private static String randomBytes(int size) {
        byte[] bytes = new byte[size];
        new Random(size).nextBytes(bytes);
        return new String(bytes, ISO_8859_1);
    }
}
