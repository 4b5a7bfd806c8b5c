package dev.larder.acceptance.javaclient;

import static dev.larder.acceptance.javaclient.Samples.BIG_BYTES;
import static dev.larder.acceptance.javaclient.Samples.assertFails;
import static dev.larder.acceptance.javaclient.Samples.noise;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.entry;

import dev.larder.acceptance.fixture.Text;
import dev.larder.client.AsyncCache;
import dev.larder.client.Codec;
import dev.larder.client.Item;
import dev.larder.client.LarderClient;
import dev.larder.client.LarderException.Reason;
import dev.larder.client.Ttl;
import dev.larder.client.Write;
import dev.larder.client.Write.Outcome;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class AsyncCacheTest extends ClientOnEveryDeployment {
    @Test
    void everyMethodAnswersAsItsBlockingForm() {
        AsyncCache<String> cache = strings.async();

        assertThat(cache.add("k", "1", HOUR).join()).isTrue();
        assertThat(cache.add("k", "2", HOUR).join()).isFalse();
        assertThat(cache.write("k", "0", Write.append()).join()).isEqualTo(Outcome.STORED);
        assertThat(cache.increment("k", 5).join()).hasValue(15);
        assertThat(cache.increment("n", 5, 7, HOUR).join()).isEqualTo(7);
        assertThat(cache.getAll(List.of("n", "x", "k")).join()).containsExactly(entry("n", "7"), entry("k", "15"));
        assertThat(cache.touch("k", HOUR).join()).isTrue();
        assertThat(cache.getAndTouch("k", Ttl.none()).join()).contains("15");
        Item<String> item = cache.getItem("k").join().orElseThrow();
        assertThat(item.ttl()).isEmpty();
        assertThat(cache.deleteIfUnchanged("k", item.cas()).join()).isTrue();
        assertThat(cache.invalidate("n", HOUR).join()).isTrue();
        assertThat(cache.getOrLoad("n", HOUR, _ -> "word").join()).isEqualTo("word");
        assertFails(Reason.REJECTED, cache.increment("n", 1));
        assertThat(cache.delete("n").join()).isTrue();
        assertThat(cache.get("n").join()).isEmpty();
    }

    @Test
    void callsOnOneKeyTakeEffectInOrderWhateverTheirSize() {
        List<Integer> sizes = new Random(1)
                .ints(100, 0, 5)
                .mapToObj(List.of(0, 10, 100_000, 140_000, BIG_BYTES)::get)
                .toList();
        List<CompletableFuture<Optional<byte[]>>> reads = new ArrayList<>();
        for (int size : sizes) {
            bytes.async().set("k", noise(size), HOUR);
            reads.add(bytes.async().get("k"));
        }

        assertThat(reads.stream()
                        .map(read -> read.join().map(value -> value.length).orElse(-1)))
                .containsExactlyElementsOf(sizes);
    }

    @Test
    void hundredsOfBigWritesAndReadsMayBeOutstanding() {
        byte[] value = noise(140_000);
        List<String> keys = Text.keys("key", 300);

        keys.stream().map(key -> bytes.async().set(key, value, HOUR)).toList().forEach(CompletableFuture::join);
        var reads = keys.stream().map(bytes.async()::get).toList();

        assertThat(reads).allMatch(read -> Arrays.equals(read.join().orElseThrow(), value));
    }

    @Test
    void moreCallsThanTheClientHoldsAtOnceAllComplete() {
        var counts = Stream.generate(() -> strings.async().increment("k", 1, 1, HOUR))
                .limit(10_000)
                .toList();

        assertThat(counts.stream().map(CompletableFuture::join).toList())
                .isSorted()
                .endsWith(10_000L);
    }

    @Test
    void aCallbackMayMakeBlockingCalls() {
        var read = strings.async().set("k", "v", HOUR).thenApply(_ -> strings.get("k"));

        assertThat(read.join()).contains("v");
    }

    @Test
    void aCodecThatThrowsFailsTheFuture() {
        var mistake = new IllegalStateException("mistake");
        AsyncCache<String> broken = client.cache(Codec.<String>of(
                        _ -> {
                            throw mistake;
                        },
                        _ -> {
                            throw mistake;
                        }))
                .async();
        strings.set("k", "old", HOUR);

        CompletableFuture<Void> write = broken.set("k", "new", HOUR);

        assertThatThrownBy(write::join).cause().isSameAs(mistake);
        assertThatThrownBy(broken.get("k")::join).cause().isSameAs(mistake);
        assertThat(strings.get("k")).contains("old");
    }

    @Test
    void anExecutorThatRefusesWorkFailsTheFuture() {
        ExecutorService stopped = Executors.newSingleThreadExecutor();
        stopped.close();
        try (LarderClient other = deployment.builder().executor(stopped).build()) {
            CompletableFuture<Optional<String>> read =
                    other.cache(Codec.string()).async().get("k");

            assertThatThrownBy(() -> read.get(10, TimeUnit.SECONDS))
                    .hasCauseInstanceOf(RejectedExecutionException.class);
        }
    }
}
