package dev.larder.acceptance.release;

import static org.assertj.core.api.Assertions.assertThat;

import dev.larder.acceptance.fixture.Program;
import dev.larder.acceptance.fixture.Text;
import dev.larder.acceptance.fixture.Wire;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.zip.CRC32C;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class ReleasedRestartFileTest {
    private static final String FILE = "warm-restart.bin";
    private static final int ITEMS_AT = 16;
    private static final String BINARY_KEY = "AP8gDQo=";

    static void record(Build build, Release release) throws Exception {
        Path file = Program.newDirectory("restart").resolve(FILE);
        try (var servers = new Servers(build)) {
            Larder node = servers.node("-e", file.toString());
            Wire wire = servers.own(node.connect());
            for (String write : List.of(
                    "ms plain 5 E11\r\nhello",
                    "ms flagged 2 F4294967295 E12\r\n\0\377",
                    "ms empty 0 E13\r\n",
                    "ms lasting 1 T10800 E14\r\nl",
                    "ms brief 1 T600\r\nb",
                    "ms " + BINARY_KEY + " 1 b E15\r\nk",
                    "ms stale 1\r\ns",
                    "md stale I E16",
                    "ms leased 1\r\nz",
                    "md leased I E17")) {
                assertThat(wire.ask(write)).as(write).startsWith("HD");
            }
            assertThat(wire.ask("mg plain")).isEqualTo("HD");
            assertThat(wire.ask("mg leased")).contains("W");
            assertThat(wire.ask("flush_all 86400")).isEqualTo("OK");
            wire.close();
            node.stopCleanly();
        }
        release.write(FILE, Files.readAllBytes(file));
    }

    @ParameterizedTest
    @MethodSource(Release.ALL)
    void everyItemComesBackWithItsFlagsTokenMarksAndTimes(Release release) throws Exception {
        try (var servers = new Servers(Build.PRESENT)) {
            Wire wire = servers.own(
                    servers.node("-e", savedAgo(release, Duration.ofHours(1))).connect());

            assertThat(Text.stat(wire, "curr_items")).isGreaterThanOrEqualTo(7);
            assertThat(Long.parseLong(wire.ask("mg plain l u").substring("HD l".length())))
                    .isBetween(3590L, 3900L);
            assertThat(Long.parseLong(wire.ask("mg lasting t u").substring("HD t".length())))
                    .isBetween(6900L, 7210L);
            assertThat(item(wire, "plain t")).isEqualTo("VA 5 t-1 f0 c11 h1: hello");
            assertThat(item(wire, "flagged t")).isEqualTo("VA 2 t-1 f4294967295 c12 h0: \0\377");
            assertThat(item(wire, "empty")).isEqualTo("VA 0 f0 c13 h0: ");
            assertThat(item(wire, "lasting")).isEqualTo("VA 1 f0 c14 h0: l");
            assertThat(item(wire, BINARY_KEY + " b")).isEqualTo("VA 1 f0 c15 h0: k");
            assertThat(wire.ask("mg stale c").split(" ", -1)).containsExactlyInAnyOrder("HD", "c16", "X", "W");
            assertThat(wire.ask("mg leased c").split(" ", -1)).containsExactlyInAnyOrder("HD", "c17", "X", "Z");
            assertThat(wire.ask("mg brief")).isEqualTo("EN");
        }
    }

    @ParameterizedTest
    @MethodSource(Release.ALL)
    void aDelayedFlushThatFellDueMeanwhileEmptiesTheNode(Release release) throws Exception {
        try (var servers = new Servers(Build.PRESENT)) {
            Larder node = servers.node("-e", savedAgo(release, Duration.ofHours(25)));

            assertThat(servers.own(node.connect()).ask("mg plain")).isEqualTo("EN");
            assertThat(node.program().output()).doesNotContain("starting empty");
        }
    }

    private static String item(Wire wire, String keyAndFlags) {
        return wire.ask("mg " + keyAndFlags + " f c h v") + ": " + wire.readLine();
    }

    /** All times in the file count from its save, so a copy with another time of saving reads the same on any day. */
    private static String savedAgo(Release release, Duration age) throws IOException {
        byte[] bytes = Files.readAllBytes(release.path(FILE));
        ByteBuffer file = ByteBuffer.wrap(bytes);
        int checksumAt = bytes.length - Integer.BYTES;
        assertThat(file.getInt(checksumAt)).as("the released checksum").isEqualTo(checksum(bytes));
        file.putLong(ITEMS_AT, System.currentTimeMillis() - age.toMillis()).putInt(checksumAt, checksum(bytes));
        return Files.write(Program.newDirectory("restart").resolve(FILE), bytes).toString();
    }

    private static int checksum(byte[] file) {
        var checksum = new CRC32C();
        checksum.update(file, ITEMS_AT, file.length - ITEMS_AT - Integer.BYTES);
        return (int) checksum.getValue();
    }
}
