package dev.larder.acceptance.streaming;

import static dev.larder.acceptance.fixture.Wire.CRLF;
import static dev.larder.acceptance.streaming.Streamed.assertSameBytes;
import static dev.larder.acceptance.streaming.Streamed.noise;
import static dev.larder.acceptance.streaming.Streamed.sget;
import static dev.larder.acceptance.streaming.Streamed.sset;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import dev.larder.acceptance.fixture.LarderTargets;
import dev.larder.acceptance.fixture.Target;
import dev.larder.acceptance.fixture.Text;
import dev.larder.acceptance.fixture.Wire;
import java.nio.ByteBuffer;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Streamed commands and those of every other protocol see the same items. */
class SharedItemsTest {
    private static final int BINARY_GET = 0;
    private static final int BINARY_SET = 1;
    private static final int BINARY_HEADER_BYTES = 24;

    /** Either side of each size at which a value is stored or carried differently, up to the item limit. */
    private static final List<Integer> SIZES = List.of(
            1, 16_300, 16_383, 16_384, 16_385, 65_534, 65_535, 65_536, 65_537, 131_071, 131_072, 131_073, 1_048_000);

    @LarderTargets
    void everyProtocolReadsWhatSsetWrote(Target target) {
        assertEveryProtocolReads(target, SIZES);
    }

    @ParameterizedTest
    @EnumSource(names = {"NODE", "ROUTER_OVER_NODES"})
    void everyProtocolReadsAValuePastTheItemLimit(Target target) {
        assertEveryProtocolReads(target, List.of(1_048_575, 1_048_576, 1_048_577, 9_000_000));
    }

    @LarderTargets
    void sgetReadsWhatEveryProtocolWrote(Target target) {
        try (Wire text = target.connectToEmptyCache();
                Wire binary = target.connect();
                Wire resp = target.connectResp()) {
            for (int size : SIZES) {
                String value = noise(size);
                assertThat(Text.set(text, "t", value)).isEqualTo("STORED");
                askBinary(binary, BINARY_SET, 8, "b", value);
                assertThat(resp.ask("*3\r\n$3\r\nSET\r\n$1\r\nr\r\n$" + size + CRLF + value))
                        .isEqualTo("+OK");

                for (String key : List.of("t", "b", "r")) {
                    assertSameBytes(sget(text, key), value);
                }
            }
        }
    }

    private static void assertEveryProtocolReads(Target target, List<Integer> sizes) {
        try (Wire text = target.connectToEmptyCache();
                Wire binary = target.connect();
                Wire resp = target.connectResp()) {
            for (int size : sizes) {
                String value = noise(size);
                sset(text, "k", value);

                assertSameBytes(sget(text, "k"), value);
                assertSameBytes(Text.get(text, "k").get("k"), value);
                assertThat(text.ask("mg k v")).isEqualTo("VA " + size);
                assertSameBytes(text.read(size + 2), value + CRLF);
                assertSameBytes(askBinary(binary, BINARY_GET, 0, "k", ""), value);
                assertThat(resp.ask("GET k")).isEqualTo("$" + size);
                assertSameBytes(resp.read(size + 2), value + CRLF);
            }
        }
    }

    /** Insists on success, and returns the reply's value. */
    private static String askBinary(Wire wire, int opcode, int extrasBytes, String key, String value) {
        ByteBuffer request = ByteBuffer.allocate(BINARY_HEADER_BYTES + extrasBytes)
                .put((byte) 0x80)
                .put((byte) opcode)
                .putShort((short) key.length())
                .put((byte) extrasBytes)
                .putInt(8, extrasBytes + key.length() + value.length());
        wire.send(new String(request.array(), ISO_8859_1) + key + value);
        ByteBuffer reply = ByteBuffer.wrap(wire.read(BINARY_HEADER_BYTES).getBytes(ISO_8859_1));
        assertThat(reply.getShort(6)).as("status").isZero();
        return wire.read(reply.getInt(8)).substring(reply.get(4));
    }
}
