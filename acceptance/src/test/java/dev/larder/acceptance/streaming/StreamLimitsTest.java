package dev.larder.acceptance.streaming;

import static dev.larder.acceptance.streaming.Streamed.frames;
import static dev.larder.acceptance.streaming.Streamed.heldBytes;
import static dev.larder.acceptance.streaming.Streamed.noise;
import static dev.larder.acceptance.streaming.Streamed.sget;
import static dev.larder.acceptance.streaming.Streamed.sset;
import static dev.larder.acceptance.streaming.Streamed.unended;
import static dev.larder.acceptance.streaming.Streamed.upload;
import static org.assertj.core.api.Assertions.assertThat;

import dev.larder.acceptance.fixture.Poll;
import dev.larder.acceptance.fixture.ServerProcess;
import dev.larder.acceptance.fixture.Target;
import dev.larder.acceptance.fixture.Wire;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** A node with a low size limit and a short patience, spoken to directly and through a router. */
class StreamLimitsTest {
    private static final int LIMIT_BYTES = 12 << 20;

    @AutoClose
    private static final ServerProcess NODE =
            ServerProcess.node("-m", "64", "-t", "1", "--max-stream-size", "12m", "--stream-timeout", "500ms");

    @AutoClose
    private static final ServerProcess ROUTER =
            ServerProcess.router(List.of(NODE), "-t", "1", "--timeout", "10s", "--stream-timeout", "500ms");

    @AutoClose
    private final Wire observer = NODE.connect();

    enum Way {
        DIRECT,
        ROUTED;

        Wire connect() {
            return (this == DIRECT ? NODE : ROUTER).connect();
        }
    }

    @ParameterizedTest
    @EnumSource
    void aValueOverTheLimitIsRefusedBeforeItEndsAndDropsTheOldOne(Way way) {
        try (Wire wire = way.connect()) {
            assertRefusedPast(LIMIT_BYTES, wire);
        }
        awaitNothingHeld();
    }

    @Test
    void theLimitOfAStockNodeIsItsItemSize() {
        try (Wire wire = Target.ROUTER_OVER_MEMCACHED.connectToEmptyCache()) {
            assertRefusedPast(1 << 20, wire);
        }
    }

    @ParameterizedTest
    @EnumSource
    void appendsCannotGrowAValuePastTheLimit(Way way) {
        try (Wire wire = way.connect()) {
            sset(wire, "k", "x".repeat(LIMIT_BYTES - 1000));
            assertThat(upload(wire, "sappend k 0 0", noise(2000))).isEqualTo("NOT_STORED");
            assertThat(wire.ask("mg k s")).isEqualTo("HD s" + (LIMIT_BYTES - 1000));
        }
        awaitNothingHeld();
    }

    @ParameterizedTest
    @EnumSource
    void aStalledUploadIsClosedAndLeavesTheOldValue(Way way) {
        try (Wire wire = way.connect()) {
            sset(wire, "k", "old");
            wire.send(unended("sset k 0 0", noise(500_000)));

            assertThat(wire.readToEnd()).doesNotContain("STORED");
        }
        awaitNothingHeld();
        try (Wire wire = way.connect()) {
            assertThat(sget(wire, "k")).isEqualTo("old");
        }
    }

    @ParameterizedTest
    @EnumSource
    void aStalledReaderIsClosedAndLetsGoOfItsValue(Way way) {
        sset(observer, "k", "x".repeat(LIMIT_BYTES - 1000));
        try (Wire wire = way.connect()) {
            assertThat(wire.ask("sget k")).isEqualTo("SVALUE k 0");

            awaitNothingHeld();
            assertThat(wire.readToEnd().length()).isLessThan(LIMIT_BYTES - 1000);
        }
    }

    private static void assertRefusedPast(int limitBytes, Wire wire) {
        String value = "\r\nmn".repeat(limitBytes / 4 + 20_000);
        sset(wire, "k", "old");
        assertThat(upload(wire, "sappend k 0 0", value)).isEqualTo(Streamed.TOO_LARGE);
        assertThat(sget(wire, "k")).isEqualTo("old");

        wire.send(unended("sset k 0 0", value));
        assertThat(wire.readLine()).isEqualTo(Streamed.TOO_LARGE);
        wire.send(frames("\r\nmn\r\n", 4) + Streamed.END);
        assertThat(sget(wire, "k")).isNull();
    }

    private void awaitNothingHeld() {
        Poll.until("the node holds nothing", () -> heldBytes(observer) == 0);
    }
}
