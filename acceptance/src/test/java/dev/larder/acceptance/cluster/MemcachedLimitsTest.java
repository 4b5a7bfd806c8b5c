package dev.larder.acceptance.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import dev.larder.acceptance.fixture.Ports;
import dev.larder.acceptance.fixture.ServerProcess;
import dev.larder.acceptance.fixture.Text;
import dev.larder.acceptance.fixture.Wire;
import dev.larder.acceptance.resp.Resp;
import java.util.List;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A router that allows more than its memcached does. The node is full of large values, and may not evict. */
class MemcachedLimitsTest {
    private static final int FILLER_BYTES = 10_000;
    private static final Testbed BED = new Testbed();

    private static Wire wire;
    private static Resp resp;

    @BeforeAll
    static void startAndFill() {
        ServerProcess node = BED.memcachedWith("-I", "1m", "-m", "4", "-M");
        int respPort = Ports.free();
        wire = BED.own(BED.router(List.of(node), Testbed.PATIENT + " -I 4m --resp-port " + respPort)
                .connect());
        resp = BED.own(new Resp(new Wire(respPort)));
        assertThat(Text.set(wire, "lock", "one")).isEqualTo("STORED");
        assertThat(Text.keys("filler", 1000).stream()
                        .map(key -> Text.set(wire, key, "x".repeat(FILLER_BYTES)))
                        .toList())
                .last()
                .isEqualTo("SERVER_ERROR out of memory storing object");
    }

    @AfterAll
    static void stop() throws Exception {
        BED.close();
    }

    @ParameterizedTest
    @ValueSource(ints = {FILLER_BYTES, (1 << 20) - 20, 2 << 20})
    void aConditionalWriteThatTheNodeCannotHoldLeavesTheItem(int bytes) {
        assertThat(Text.set(wire, "lock", "one")).isEqualTo("STORED");
        String token = wire.ask("mg lock c").substring("HD c".length());
        String value = "x".repeat(bytes);

        for (String line : List.of(
                "add lock 0 0 " + bytes,
                "replace lock 0 0 " + bytes,
                "append lock 0 0 " + bytes,
                "prepend lock 0 0 " + bytes,
                "cas lock 0 0 " + bytes + " " + token)) {
            assertThat(wire.ask(line + Wire.CRLF + value)).as(line).startsWith("SERVER_ERROR");
            assertThat(Text.get(wire, "lock")).as("after %s", line).containsEntry("lock", "one");
        }
        for (String[] words :
                List.of(new String[] {"SET", "lock", value, "NX"}, new String[] {"SETNX", "lock", value}, new String[] {
                    "APPEND", "lock", value
                })) {
            assertThat(resp.ask(words)).as(words[0]).startsWith("-");
            assertThat(Text.get(wire, "lock")).as("after %s", words[0]).containsEntry("lock", "one");
        }
    }

    @Test
    void aConditionalWriteThatFitsGivesItsTrueToken() {
        String stored = wire.ask("ms fresh 3 ME c\r\nnew");

        assertThat(stored).startsWith("HD c").isEqualTo(wire.ask("mg fresh c"));
    }

    @Test
    void anExpiryAfter2038IsRefusedRatherThanShortened() {
        assertThat(resp.ask("SET", "lasting", "one")).isEqualTo("+OK");

        assertThat(resp.ask("EXPIREAT", "lasting", "33177117420"))
                .startsWith("-")
                .contains("2038");
        assertThat(resp.ask("SET", "lasting", "two", "EX", "2000000000"))
                .startsWith("-")
                .contains("2038");
        assertThat(resp.ask("EXPIRETIME", "lasting")).isEqualTo(":-1");
    }

    @Test
    void cachedumpGivesTheSizeOfTheValue() {
        assertThat(Text.set(wire, "short", "abc")).isEqualTo("STORED");

        var items = new StringBuilder();
        for (String line = wire.ask("stats cachedump 1 0"); !line.equals("END"); line = wire.readLine()) {
            items.append(line).append('\n');
        }

        assertThat(items).contains("ITEM short [3 b; 0 s]");
    }
}
