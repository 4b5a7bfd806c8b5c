package dev.larder.acceptance.javaclient;

import static dev.larder.acceptance.javaclient.Samples.BIG_BYTES;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.larder.acceptance.fixture.Poll;
import dev.larder.client.Cache;
import dev.larder.client.Codec;
import dev.larder.client.LarderClient;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class GetOrLoadTest extends ClientOnEveryDeployment {
    @ParameterizedTest
    @ValueSource(ints = {0, 5, BIG_BYTES})
    void oneLoaderRunsAmongManyThreadsOfTwoClients(int size) {
        String value = "v".repeat(size);
        var loads = new AtomicInteger();
        var callers = new CountDownLatch(16);
        try (LarderClient other = deployment.builder().build();
                ExecutorService threads = Executors.newCachedThreadPool()) {
            List<Future<String>> results = new ArrayList<>();
            for (int i = 0; i < 16; i++) {
                Cache<String> cache = i % 2 == 0 ? strings : other.cache(Codec.string());
                results.add(threads.submit(() -> {
                    callers.countDown();
                    return cache.getOrLoad("k", HOUR, _ -> {
                        loads.incrementAndGet();
                        Poll.until("every caller has begun", () -> callers.getCount() == 0);
                        return value;
                    });
                }));
            }

            assertThat(results).allSatisfy(result -> assertThat(result.get()).isEqualTo(value));
        }
        assertThat(loads).hasValue(1);
    }

    @Test
    void thePlaceholderOfALoadReadsAsAMiss() {
        strings.getOrLoad("k", HOUR, key -> {
            assertThat(strings.get(key)).isEmpty();
            assertThat(strings.getItem(key)).isEmpty();
            assertThat(strings.getAll(List.of(key))).isEmpty();
            assertThat(client.openInput(key)).isEmpty();
            return "loaded";
        });

        assertThat(strings.get("k")).contains("loaded");
    }

    @ParameterizedTest
    @ValueSource(ints = {5, BIG_BYTES})
    void othersGetTheStaleValueWhileOneReloads(int size) {
        String old = "o".repeat(size);
        strings.set("k", old, HOUR);
        assertThat(strings.invalidate("k", HOUR)).isTrue();
        assertThat(strings.get("k")).contains(old);

        String reloaded = strings.getOrLoad("k", HOUR, key -> {
            assertThat(strings.getOrLoad(key, HOUR, _ -> "a second load")).isEqualTo(old);
            return "new";
        });

        assertThat(reloaded).isEqualTo("new");
        assertThat(strings.getOrLoad("k", HOUR, _ -> "a third load")).isEqualTo("new");
        assertThat(strings.invalidate("missing", HOUR)).isFalse();
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aFailingLoaderGivesUpItsLease(boolean interrupted) {
        var mistake = new IllegalStateException("mistake");
        try (LarderClient patient =
                deployment.builder().leaseTime(Duration.ofHours(1)).build()) {
            Cache<String> cache = patient.cache(Codec.string());

            assertThatThrownBy(() -> cache.getOrLoad("k", HOUR, _ -> {
                        if (interrupted) {
                            Thread.currentThread().interrupt();
                        }
                        throw mistake;
                    }))
                    .isSameAs(mistake);

            assertThat(Thread.interrupted()).isEqualTo(interrupted);
            assertThat(cache.add("k", "no placeholder", HOUR)).isTrue();
        }
    }

    @Test
    void aValueThatWasLoadedBeforeADeleteOrAnInvalidationIsNotStored() {
        for (Consumer<String> change :
                List.<Consumer<String>>of(strings::delete, key -> strings.invalidate(key, HOUR))) {
            String loaded = strings.getOrLoad("k", HOUR, key -> {
                change.accept(key);
                return "outdated";
            });

            assertThat(loaded).isEqualTo("outdated");
            assertThat(strings.get("k")).isEmpty();
            assertThat(strings.getOrLoad("k", HOUR, _ -> "fresh")).isEqualTo("fresh");
            assertThat(strings.delete("k")).isTrue();
        }
    }

    @Test
    void aValueThatWasSetDuringALoadStays() {
        strings.getOrLoad("k", HOUR, key -> {
            strings.set(key, "newer", HOUR);
            return "outdated";
        });

        assertThat(strings.get("k")).contains("newer");
    }

    @Test
    void aLoaderThatFindsNothingStoresNothingAndFreesTheLease() {
        assertThat(strings.findOrLoad("k", HOUR, key -> Optional.empty())).isEmpty();
        assertThat(strings.get("k")).isEmpty();
        assertThat(strings.findOrLoad("k", HOUR, key -> Optional.of("found"))).contains("found");
        assertThat(strings.findOrLoad("k", HOUR, key -> Optional.empty())).contains("found");
    }
}
