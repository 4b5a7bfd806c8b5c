package dev.larder.acceptance.cluster;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.larder.acceptance.fixture.ServerProcess;
import dev.larder.acceptance.fixture.Text;
import dev.larder.client.Cache;
import dev.larder.client.Item;
import dev.larder.client.LarderClient;
import dev.larder.client.Ttl;
import dev.larder.client.Write;
import java.io.IOException;
import java.io.InputStream;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.Function;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Commands on one key from several racks. */
class AcrossRacksTest {
    private static final Ttl HOUR = Ttl.of(Duration.ofHours(1));

    @AutoClose
    private final RackBed bed = new RackBed();

    @ParameterizedTest
    @ValueSource(strings = {"replicated", "snoop", "directory"})
    void everyCommandActsOnWhatAnotherRackWrote(String scheme) {
        List<Cache<String>> caches = bed.withStockRacks(3).caches(scheme);
        Cache<String> a = caches.get(0);
        Cache<String> b = caches.get(1);
        Cache<String> c = caches.get(2);

        assertThat(b.write("key", "0", Write.replace(HOUR))).isEqualTo(Write.Outcome.NOT_STORED);
        assertThat(a.add("key", "1", HOUR)).isTrue();
        assertThat(b.add("key", "9", HOUR)).isFalse();
        assertThat(c.write("key", "2", Write.replace(HOUR).withFlags(-1))).isEqualTo(Write.Outcome.STORED);
        assertThat(b.write("key", "3", Write.append())).isEqualTo(Write.Outcome.STORED);
        assertThat(c.write("key", "1", Write.prepend())).isEqualTo(Write.Outcome.STORED);
        assertThat(b.increment("key", 7)).hasValue(130);
        assertThat(c.increment("key", -10)).hasValue(120);
        assertThat(b.touch("key", Ttl.none())).isTrue();
        assertThat(caches).allSatisfy(cache -> {
            Item<String> item = cache.getItem("key").orElseThrow();
            assertThat(item.value()).isEqualTo("120");
            assertThat(item.flags()).isEqualTo(-1);
            assertThat(item.ttl()).isEmpty();
        });
        assertThat(c.getAndTouch("key", HOUR)).hasValue("120");
        assertThat(caches)
                .allMatch(cache -> cache.getItem("key").orElseThrow().ttl().isPresent());
        assertThat(b.delete("key")).isTrue();
        assertThat(caches).allMatch(cache -> cache.get("key").isEmpty());
        assertThat(c.getOrLoad("key", HOUR, _ -> "loaded")).isEqualTo("loaded");
        assertThat(a.getOrLoad("key", HOUR, _ -> "loaded twice")).isEqualTo("loaded");
    }

    @ParameterizedTest
    @ValueSource(strings = {"replicated", "snoop", "directory"})
    void aCasTokenIsGoodInAnyRackOnceAndNotAfterAnotherRacksSet(String scheme) {
        List<Cache<String>> caches = bed.withStockRacks(3).caches(scheme);
        for (String key : Text.keys("key", 20)) {
            caches.get(0).set(key, "first", HOUR);
            Write swap =
                    Write.ifUnchanged(caches.get(1).getItem(key).orElseThrow().cas(), HOUR);
            assertThat(caches.get(2).write(key, "second", swap)).isEqualTo(Write.Outcome.STORED);
            assertThat(caches.get(0).write(key, "wrong", swap)).isEqualTo(Write.Outcome.CHANGED);

            long token = caches.get(0).getItem(key).orElseThrow().cas();
            caches.get(1).set(key, "third", HOUR);
            assertThat(caches).noneMatch(cache -> cache.deleteIfUnchanged(key, token));
            assertThat(caches).allSatisfy(cache -> assertThat(cache.get(key)).hasValue("third"));
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"replicated", "snoop", "directory"})
    void ofAddsFromAllRacksAtOnceOneWins(String scheme) {
        List<Cache<String>> caches = bed.withStockRacks(4).caches(scheme);
        for (String key : Text.keys("key", 40)) {
            List<Boolean> won = atOnce(caches, cache -> cache.add(key, "" + caches.indexOf(cache), HOUR));
            assertThat(won).as(key).containsOnlyOnce(true);
            assertThat(caches).allSatisfy(cache -> assertThat(cache.get(key)).hasValue("" + won.indexOf(true)));
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"replicated", "snoop", "directory"})
    void aCounterThatAllRacksCreateAndRaiseAtOnceLosesNoStep(String scheme) {
        List<Cache<String>> caches = bed.withStockRacks(4).caches(scheme);

        List<List<Long>> counts = atOnce(
                caches,
                cache -> Stream.generate(() -> cache.increment("counter", 1, 1, HOUR))
                        .limit(50)
                        .toList());

        assertThat(counts.stream().flatMap(List::stream))
                .containsExactlyInAnyOrderElementsOf(
                        LongStream.rangeClosed(1, 200).boxed().toList());
    }

    @Test
    void bigValuesAreStreamedBetweenRacksOfLarderNodes() throws IOException {
        bed.withRack(ServerProcess.node("-t", "1")).withRack(ServerProcess.node("-t", "1"));
        String big = "0123456789".repeat(150_000);
        for (String scheme : List.of("replicated", "snoop", "directory")) {
            List<LarderClient> clients = bed.clients(bed.placement(scheme));
            LarderClient a = clients.getFirst();
            LarderClient b = clients.getLast();

            assertThat(upload(a, Write.add(HOUR), big)).as(scheme).isEqualTo(Write.Outcome.STORED);
            assertThat(upload(b, Write.add(HOUR), big)).as(scheme).isEqualTo(Write.Outcome.NOT_STORED);
            assertThat(upload(b, Write.append(), "+" + big)).as(scheme).isEqualTo(Write.Outcome.STORED);
            assertAllRead(clients, big + "+" + big, scheme);
            assertThat(upload(b, Write.set(HOUR), "new" + big)).as(scheme).isEqualTo(Write.Outcome.STORED);
            assertAllRead(clients, "new" + big, scheme);
            clients.forEach(LarderClient::close);
        }
    }

    private static Write.Outcome upload(LarderClient client, Write write, String value) {
        return client.stream("big", write, out -> out.write(value.getBytes(UTF_8)));
    }

    private static void assertAllRead(List<LarderClient> clients, String value, String scheme) throws IOException {
        for (LarderClient client : clients) {
            try (InputStream in = client.openInput("big").orElseThrow()) {
                assertThat(Arrays.mismatch(in.readAllBytes(), value.getBytes(UTF_8)))
                        .as("the first wrong byte under %s", scheme)
                        .isEqualTo(-1);
            }
        }
    }

    private static <T> List<T> atOnce(List<Cache<String>> caches, Function<Cache<String>, T> call) {
        try (ExecutorService threads = Executors.newVirtualThreadPerTaskExecutor()) {
            List<CompletableFuture<T>> calls = caches.stream()
                    .map(cache -> CompletableFuture.supplyAsync(() -> call.apply(cache), threads))
                    .toList();
            return calls.stream().map(CompletableFuture::join).toList();
        }
    }
}
