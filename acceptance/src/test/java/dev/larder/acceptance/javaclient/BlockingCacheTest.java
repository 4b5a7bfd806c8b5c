package dev.larder.acceptance.javaclient;

import static dev.larder.acceptance.javaclient.Samples.BIG_BYTES;
import static dev.larder.acceptance.javaclient.Samples.assertFails;
import static dev.larder.acceptance.javaclient.Samples.noise;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import dev.larder.acceptance.fixture.Text;
import dev.larder.client.LarderException.Reason;
import dev.larder.client.Ttl;
import dev.larder.client.Write;
import dev.larder.client.Write.Outcome;
import java.time.Duration;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class BlockingCacheTest extends ClientOnEveryDeployment {
    @ParameterizedTest
    @ValueSource(ints = {0, 1, 512, 513, 2048, 2049, 65_535, 131_072, 131_073, 1_000_000})
    void aValueComesBackAsItWasSet(int size) {
        assertThat(bytes.get("k")).isEmpty();
        bytes.set("k", noise(size), HOUR);
        assertThat(bytes.get("k").orElseThrow()).isEqualTo(noise(size));
    }

    @Test
    void aKeyMayHoldAnyCharacters() {
        for (String key : List.of("clé 鍵", "a\r\nflush_all", "\0", "k".repeat(250))) {
            strings.set(key, key, HOUR);
            assertThat(strings.get(key)).contains(key);
            assertThat(strings.delete(key)).isTrue();
        }
        assertThatIllegalArgumentException().isThrownBy(() -> strings.get(""));
    }

    @ParameterizedTest
    @ValueSource(ints = {1, BIG_BYTES})
    void eachKindOfWriteKeepsItsCondition(int size) {
        String value = "v".repeat(size);
        for (Write needsItem : List.of(Write.replace(HOUR), Write.append(), Write.prepend())) {
            assertThat(strings.write("k", value, needsItem)).isEqualTo(Outcome.NOT_STORED);
        }
        assertThat(strings.add("k", value, HOUR)).isTrue();
        assertThat(strings.add("k", value, HOUR)).isFalse();
        assertThat(strings.write("k", "-" + value, Write.replace(HOUR))).isEqualTo(Outcome.STORED);
        assertThat(strings.write("k", value + ">", Write.append())).isEqualTo(Outcome.STORED);
        assertThat(strings.write("k", "<" + value, Write.prepend())).isEqualTo(Outcome.STORED);
        assertThat(strings.get("k")).contains("<" + value + "-" + value + value + ">");
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 1, BIG_BYTES})
    void aTokenIsGoodUntilTheItemChanges(int size) {
        bytes.set("k", noise(size), HOUR);
        long cas = bytes.getItem("k").orElseThrow().cas();

        assertThat(bytes.write("k", noise(size), Write.ifUnchanged(cas, HOUR))).isEqualTo(Outcome.STORED);
        assertThat(bytes.write("k", noise(size), Write.ifUnchanged(cas, HOUR))).isEqualTo(Outcome.CHANGED);
        assertThat(bytes.deleteIfUnchanged("k", cas)).isFalse();
        assertThat(bytes.deleteIfUnchanged("k", bytes.getItem("k").orElseThrow().cas()))
                .isTrue();
        assertThat(bytes.write("k", noise(size), Write.ifUnchanged(cas, HOUR))).isEqualTo(Outcome.MISSING);
        assertThat(bytes.delete("k")).isFalse();
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 1, BIG_BYTES})
    void anItemTellsItsFlagsAndTheTtlThatItWasLastGiven(int size) {
        bytes.write("k", noise(size), Write.set(Ttl.none()).withFlags(-2));
        assertThat(bytes.getItem("k").orElseThrow().flags()).isEqualTo(-2);
        assertThat(bytes.getItem("k").orElseThrow().ttl()).isEmpty();

        assertThat(bytes.touch("k", HOUR)).isTrue();
        assertLivesAbout(Duration.ofHours(1));
        assertThat(bytes.getAndTouch("k", Ttl.of(Duration.ofDays(90))).orElseThrow())
                .isEqualTo(noise(size));
        assertLivesAbout(Duration.ofDays(90));
        assertThat(bytes.touch(
                        "k", Ttl.until(Instant.ofEpochSecond(Instant.now().getEpochSecond() + 7200))))
                .isTrue();
        assertLivesAbout(Duration.ofHours(2));
        assertThat(bytes.getAndTouch("k", Ttl.of(Duration.ZERO)).orElseThrow()).isEqualTo(noise(size));
        assertThat(bytes.touch("k", HOUR)).isFalse();
        assertThat(bytes.getAndTouch("k", HOUR)).isEmpty();
    }

    @Test
    void aCounterStartsAtItsInitialValueAndStopsAtZero() {
        assertThat(strings.increment("k", 1)).isEmpty();
        assertThat(strings.increment("k", 5, 10, HOUR)).isEqualTo(10);
        assertLivesAbout(Duration.ofHours(1));
        assertThat(strings.increment("k", 5, 10, HOUR)).isEqualTo(15);
        assertThat(strings.increment("k", -6)).hasValue(9);
        assertThat(strings.increment("k", Long.MIN_VALUE)).hasValue(0);
        assertThat(strings.increment("lasting", 1, 0, Ttl.none())).isZero();
        strings.set("word", "word", HOUR);
        assertFails(Reason.REJECTED, () -> strings.increment("word", 1));
    }

    @Test
    void getAllReturnsManyHitsOfAllSizesInTheOrderOfTheKeys() {
        List<String> keys = Text.keys("key", 2000);
        Map<String, String> stored = new LinkedHashMap<>();
        for (int i = 0; i < keys.size(); i += 2) {
            stored.put(keys.get(i), keys.get(i).repeat(i % 200 == 0 ? 50_000 : i % 7));
        }
        stored.forEach((key, value) -> strings.set(key, value, HOUR));

        Map<String, String> hits =
                strings.getAll(Stream.concat(keys.stream(), keys.stream()).toList());

        assertThat(hits.keySet()).containsExactlyElementsOf(stored.keySet());
        assertThat(stored.keySet()).allMatch(key -> stored.get(key).equals(hits.get(key)));
        assertThat(strings.getAll(List.of())).isEmpty();
    }

    @Test
    void flushAndStatsReachEveryServer() {
        List<String> keys = Text.keys("key", 20);
        keys.forEach(key -> strings.set(key, "v", HOUR));

        client.flush(Duration.ofHours(1));
        assertThat(strings.getAll(keys)).hasSize(20);
        client.flush();
        assertThat(strings.getAll(keys)).isEmpty();
        assertThat(client.stats().values())
                .hasSameSizeAs(deployment.servers())
                .allSatisfy(stats -> assertThat(stats).containsKeys("pid", "cmd_get"));
    }

    private void assertLivesAbout(Duration ttl) {
        assertThat(bytes.getItem("k").orElseThrow().ttl().orElseThrow()).isCloseTo(ttl, Duration.ofMinutes(1));
    }
}
