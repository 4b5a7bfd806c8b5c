package dev.larder.acceptance.streaming;

import static dev.larder.acceptance.fixture.Wire.CRLF;
import static dev.larder.acceptance.streaming.Streamed.assertSameBytes;
import static dev.larder.acceptance.streaming.Streamed.frames;
import static dev.larder.acceptance.streaming.Streamed.noise;
import static dev.larder.acceptance.streaming.Streamed.sget;
import static dev.larder.acceptance.streaming.Streamed.sset;
import static dev.larder.acceptance.streaming.Streamed.unended;
import static dev.larder.acceptance.streaming.Streamed.upload;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.entry;

import dev.larder.acceptance.fixture.Target;
import dev.larder.acceptance.fixture.Text;
import dev.larder.acceptance.fixture.Wire;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

@ParameterizedClass(name = "{0}")
@EnumSource(value = Target.class, mode = EnumSource.Mode.EXCLUDE, names = "MEMCACHED")
class StreamingCommandsTest {
    @AutoClose
    private final Wire wire;

    StreamingCommandsTest(Target target) {
        wire = target.connectToEmptyCache();
    }

    @Test
    void ssetKeepsFlagsAndExpiry() {
        assertThat(upload(wire, "sset k 4294967295 1000", "value")).isEqualTo("STORED");
        assertThat(wire.ask("mg k f s t")).matches("HD f4294967295 s5 t(1000|9\\d\\d)");
        assertThat(upload(wire, "sset k 0 -1", "value")).isEqualTo("STORED");
        assertThat(sget(wire, "k")).isNull();
    }

    @Test
    void saddStoresOnlyWhereThereIsNoItem() {
        assertThat(upload(wire, "sadd k 0 0", "first")).isEqualTo("STORED");
        assertThat(upload(wire, "sadd k 0 0", noise(300_000))).isEqualTo("NOT_STORED");
        assertThat(sget(wire, "k")).isEqualTo("first");
    }

    @ParameterizedTest
    @CsvSource({"sreplace,new,9", "sappend,oldnew,7", "sprepend,newold,7"})
    void aVerbThatChangesAnItemNeedsOne(String verb, String result, int flags) {
        assertThat(upload(wire, verb + " k 9 0", "new")).isEqualTo("NOT_STORED");
        assertThat(upload(wire, "sset k 7 0", "old")).isEqualTo("STORED");
        assertThat(upload(wire, verb + " k 9 0", "new")).isEqualTo("STORED");
        assertThat(sget(wire, "k")).isEqualTo(result);
        assertThat(wire.ask("mg k f")).isEqualTo("HD f" + flags);
    }

    @Test
    void bigValuesAreJoinedAtBothEnds() {
        sset(wire, "k", noise(200_001));
        assertThat(upload(wire, "sappend k 0 0", noise(200_002))).isEqualTo("STORED");
        assertThat(upload(wire, "sprepend k 0 0", noise(200_003))).isEqualTo("STORED");
        assertSameBytes(sget(wire, "k"), noise(200_003) + noise(200_001) + noise(200_002));
    }

    @Test
    void scasTakesTheTokenOfSgetsOnce() {
        assertThat(upload(wire, "scas k 0 0 1", "none")).isEqualTo("NOT_FOUND");
        sset(wire, "k", "old");
        String line = wire.ask("sgets k");
        assertThat(line).matches("SVALUE k 0 \\d+");
        assertThat(Streamed.readValue(wire)).isEqualTo("old");
        assertThat(wire.readLine()).isEqualTo("END");
        String token = line.substring("SVALUE k 0 ".length());

        assertThat(wire.ask("mg k c")).isEqualTo("HD c" + token);
        assertThat(upload(wire, "scas k 0 0 " + token, "new")).isEqualTo("STORED");
        assertThat(upload(wire, "scas k 0 0 " + token, "late")).isEqualTo("EXISTS");
        assertThat(sget(wire, "k")).isEqualTo("new");
    }

    @Test
    void sgetReturnsTheHitsInTheOrderOfItsKeys() {
        Map<String, String> values = Map.of("a", noise(300_000), "b", "", "c", "small", "d", noise(140_000));
        values.forEach((key, value) -> sset(wire, key, value));

        wire.send("sget d missing c a b a" + CRLF);

        for (String key : List.of("d", "c", "a", "b", "a")) {
            assertThat(wire.readLine()).isEqualTo("SVALUE " + key + " 0");
            assertSameBytes(Streamed.readValue(wire), values.get(key));
        }
        assertThat(wire.readLine()).isEqualTo("END");
    }

    @Test
    void anEmptyValueIsOnlyItsLastFrame() {
        sset(wire, "k", "");
        assertThat(wire.ask("sget k")).isEqualTo("SVALUE k 0");
        assertThat(wire.read(9)).isEqualTo(Streamed.END + "END" + CRLF);
        assertThat(Text.get(wire, "k")).containsExactly(entry("k", ""));
    }

    @Test
    void noreplySilencesEveryOutcome() {
        wire.send(upload("sset k 0 0 noreply", "a")
                + upload("sadd k 0 0 noreply", "refused")
                + upload("sreplace k 0 0 noreply", "b")
                + upload("sappend k 0 0 noreply", "c")
                + upload("sprepend k 0 0 noreply", "a")
                + upload("scas k 0 0 18446744073709551615 noreply", "refused")
                + upload("scas missing 0 0 1 noreply", "refused"));

        assertThat(sget(wire, "k")).isEqualTo("abc");
    }

    @Test
    void aRequestMayBeSplitAtAnyByte() {
        String value = "a\r\n\0\0\r\nb";
        String request = "sset k 3 0" + CRLF + frames(value, 3) + Streamed.END + "sget k" + CRLF + "delete k" + CRLF;
        for (int cut = 0; cut <= request.length(); cut++) {
            if (cut == 0) {
                request.chars().forEach(next -> sendAlone(Character.toString(next)));
            } else {
                sendAlone(request.substring(0, cut));
                wire.send(request.substring(cut));
            }
            assertThat(wire.readLine()).as("cut at %d", cut).isEqualTo("STORED");
            assertThat(wire.readLine()).isEqualTo("SVALUE k 3");
            assertThat(Streamed.readValue(wire)).isEqualTo(value);
            assertThat(wire.readLine()).isEqualTo("END");
            assertThat(wire.readLine()).isEqualTo("DELETED");
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 255, 256, 32_768, 65_535})
    void framesMayHaveAnyLength(int frameBytes) {
        wire.send("sset k 0 0" + CRLF + frames(noise(140_000), frameBytes) + Streamed.END);
        assertThat(wire.readLine()).isEqualTo("STORED");
        assertSameBytes(sget(wire, "k"), noise(140_000));
    }

    @Test
    void streamedAndOrdinaryCommandsOfAPipelineTakeEffectInOrder() {
        String round = Text.setCommand("k", "1")
                + upload("sappend k 0 0", "2")
                + "incr k 1" + CRLF
                + upload("sprepend k 0 0", "4")
                + "incr k 1" + CRLF
                + "delete k" + CRLF
                + upload("sadd k 0 0", "7")
                + "decr k 1" + CRLF;
        wire.send(round.repeat(20));

        for (int i = 0; i < 20; i++) {
            assertThat(Stream.generate(wire::readLine).limit(8))
                    .containsExactly("STORED", "STORED", "13", "STORED", "414", "DELETED", "STORED", "6");
        }
    }

    @Test
    void bigReadsAndWritesOfAPipelineTakeEffectInOrder() {
        List<String> values = Stream.of(300_000, 5, 300_001, 300_002, 6, 200_000, 7)
                .map(Streamed::noise)
                .toList();
        var sending = CompletableFuture.runAsync(() -> {
            wire.send(values.stream()
                    .map(value -> Text.setCommand("k", value) + "get k" + CRLF)
                    .collect(Collectors.joining()));
        });

        for (String value : values) {
            Map<String, String> hits = new LinkedHashMap<>();
            assertThat(wire.readLine()).isEqualTo("STORED");
            assertThat(Text.readValues(wire, hits)).isEqualTo("END");
            assertSameBytes(hits.get("k"), value);
        }
        sending.join();
    }

    @ParameterizedTest
    @ValueSource(strings = {"get k", "sget k", "mg k v", "gat 100 k"})
    void aBigReadIsNotOvertakenByTheSmallWriteBehindIt(String read) {
        sset(wire, "k", "x".repeat(300_000));

        wire.send(read + CRLF + Text.setCommand("k", "small") + "quit" + CRLF);

        assertThat(wire.readToEnd().chars().filter(next -> next == 'x').count()).isGreaterThanOrEqualTo(300_000);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {"sset k x 0", "sset k 0 x", "sset k 0", "sset", "scas k 0 0", "scas k 0 0 x", "sset LONG 0 0"})
    void theFramesAfterABadLineAreSkipped(String line) {
        sset(wire, "k", "old");

        assertThat(upload(wire, line.replace("LONG", "k".repeat(251)), "\r\ndelete k\r\n".repeat(10_000)))
                .matches("ERROR|CLIENT_ERROR .*");
        assertThat(sget(wire, "k")).isEqualTo("old");
    }

    @Test
    void aValueWithoutItsLineEndIsRefused() {
        sset(wire, "k", "old");

        wire.send(unended("sset k 0 0", "new") + "\0\0xx");

        assertThat(wire.readLine()).startsWith("CLIENT_ERROR");
        assertThat(sget(wire, "k")).isEqualTo("old");
    }

    /** The pause lets the server read these bytes apart from the next. No outcome depends on it. */
    private void sendAlone(String bytes) {
        wire.send(bytes);
        LockSupport.parkNanos(1_000_000);
    }
}
