package dev.larder.acceptance.operations;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import dev.larder.acceptance.fixture.Poll;
import dev.larder.acceptance.fixture.Ports;
import dev.larder.acceptance.fixture.Program;
import dev.larder.acceptance.fixture.Text;
import dev.larder.acceptance.fixture.Wire;
import java.io.IOException;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class WarmRestartTest {
    private static final List<String> KEYS = Text.keys("key", 2000);
    private static final String VALUE = "jam".repeat(30);

    private Path file;

    @BeforeEach
    void chooseFile(@TempDir Path directory) {
        file = directory.resolve("items");
    }

    @ParameterizedTest(name = "SIG{0}")
    @ValueSource(strings = {"TERM", "USR1"})
    void aCleanStopKeepsItemsAndAllThatIsKnownOfThem(String signal) {
        String big = IntStream.range(0, 400_000).mapToObj(Integer::toString).collect(Collectors.joining());
        String token;
        try (Service node = start();
                Wire wire = node.connect()) {
            Text.setAll(wire, KEYS, VALUE);
            assertThat(Text.set(wire, "big", big)).isEqualTo("STORED");
            assertThat(wire.ask("ms timed 1 T5000 F4294967295\r\nt")).isEqualTo("HD");
            assertThat(wire.ask("ms stale 1\r\ns")).isEqualTo("HD");
            assertThat(wire.ask("md stale I")).isEqualTo("HD");
            assertThat(wire.ask("ms deleted 1\r\nd")).isEqualTo("HD");
            assertThat(wire.ask("md deleted")).isEqualTo("HD");
            token = wire.ask("mg key0 c").substring("HD c".length());
            node.stop(signal);
        }

        try (Service node = start();
                Wire wire = node.connect()) {
            assertThat(Text.get(wire, KEYS).values()).hasSameSizeAs(KEYS).containsOnly(VALUE);
            assertThat(big.equals(Text.get(wire, "big").get("big")))
                    .as("the big value is whole")
                    .isTrue();
            assertThat(wire.ask("mg timed f t")).matches("HD f4294967295 t(4\\d{3}|500[01])");
            assertThat(wire.ask("mg key0 t")).isEqualTo("HD t-1");
            assertThat(wire.ask("mg stale")).startsWith("HD").contains(" X");
            assertThat(wire.ask("mg deleted")).isEqualTo("EN");
            assertThat(Text.set(wire, "key0", "new")).isEqualTo("STORED");
            assertThat(wire.ask("cas key0 0 0 1 " + token + "\r\nx"))
                    .as("an old token")
                    .isEqualTo("EXISTS");
        }
    }

    @Test
    void aDelayedFlushStillHappens() {
        try (Service node = start();
                Wire wire = node.connect()) {
            Text.setAll(wire, KEYS, VALUE);
            assertThat(wire.ask("flush_all 3")).isEqualTo("OK");
            node.stop("TERM");
        }

        try (Service node = start();
                Wire wire = node.connect()) {
            assertThat(node.log()).doesNotContain("starting empty");
            Poll.until("the items are flushed", () -> Text.get(wire, KEYS).isEmpty());
        }
    }

    @Test
    void aFileIsUsedOnceSoACrashCannotBringOldValuesBack() {
        fillAndStop();
        try (Service node = start();
                Wire wire = node.connect()) {
            assertThat(Text.get(wire, "key0")).containsEntry("key0", VALUE);
            assertThat(Text.set(wire, "key0", "new")).isEqualTo("STORED");
            node.stop("KILL");
        }

        assertStartsEmpty();
    }

    @Test
    void aTruncatedFileIsNotUsed() throws IOException {
        fillAndStop();
        byte[] bytes = Files.readAllBytes(file);
        Files.write(file, Arrays.copyOf(bytes, bytes.length - 1));

        assertStartsEmpty();
    }

    @Test
    void aFileWithOneFlippedBitIsNotUsed() throws IOException {
        fillAndStop();
        byte[] bytes = Files.readAllBytes(file);
        bytes[new String(bytes, ISO_8859_1).lastIndexOf(VALUE)] ^= 1;
        Files.write(file, bytes);

        assertStartsEmpty();
    }

    @Test
    void neitherASecondNodeNorATakenPortCostsTheItems() throws IOException {
        fillAndStop();
        try (ServerSocket taken = Ports.listen()) {
            assertThat(Service.refusal(Program.larder("server", taken.getLocalPort(), flags())))
                    .contains("" + taken.getLocalPort());
        }

        try (Service node = start();
                Wire wire = node.connect()) {
            assertThat(Service.refusal(Program.larder("server", Ports.free(), flags())))
                    .contains(file.toString());
            assertThat(Text.get(wire, KEYS).size()).isEqualTo(KEYS.size());
        }
    }

    private void fillAndStop() {
        try (Service node = start();
                Wire wire = node.connect()) {
            Text.setAll(wire, KEYS, VALUE);
            node.stop("TERM");
        }
    }

    private void assertStartsEmpty() {
        try (Service node = start();
                Wire wire = node.connect()) {
            assertThat(Text.get(wire, KEYS)).isEmpty();
            assertThat(Text.stat(wire, "curr_items")).isZero();
            assertThat(node.log()).contains("starting empty").doesNotContain("\tat ");
        }
    }

    private Service start() {
        return Service.node(flags());
    }

    private String[] flags() {
        return new String[] {"-e", file.toString(), "-m", "32", "-I", "4m"};
    }
}
