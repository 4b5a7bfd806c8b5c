package dev.larder.acceptance.javaclient;

import static dev.larder.acceptance.javaclient.Samples.BIG_BYTES;
import static dev.larder.acceptance.javaclient.Samples.assertFails;
import static dev.larder.acceptance.javaclient.Samples.noise;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.larder.acceptance.fixture.Poll;
import dev.larder.acceptance.fixture.Ports;
import dev.larder.client.AsyncCache;
import dev.larder.client.Cache;
import dev.larder.client.Codec;
import dev.larder.client.LarderClient;
import dev.larder.client.LarderException.Reason;
import dev.larder.client.Ttl;
import dev.larder.client.Write;
import dev.larder.embedded.EmbeddedLarder;
import java.io.IOException;
import java.io.InputStream;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Calls that get no answer, because the server is down, the client closes or the thread is interrupted. */
@Timeout(30)
class CutOffCallsTest {
    private static final Duration FOREVER = Duration.ofHours(1);

    @Test
    void withTheCacheDownCallsFailAndEveryCallerLoads() {
        try (LarderClient client = LarderClient.connect(Ports.address(Ports.free()))) {
            Cache<byte[]> cache = client.cache(Codec.bytes());

            assertFails(Reason.UNAVAILABLE, () -> cache.get("k"));
            assertFails(Reason.UNAVAILABLE, () -> cache.set("k", noise(2_000_000), Ttl.none()));
            assertFails(Reason.UNAVAILABLE, cache.async().set("k", noise(BIG_BYTES), Ttl.none()));
            assertFails(Reason.UNAVAILABLE, client::stats);
            assertThat(cache.getOrLoad("k", Ttl.none(), _ -> noise(5))).isEqualTo(noise(5));
        }
    }

    @Test
    void missIfUnavailableHidesFailedReadsButNotFailedWrites() {
        try (LarderClient client = LarderClient.builder(Ports.address(Ports.free()))
                .missIfUnavailable()
                .build()) {
            Cache<String> cache = client.cache(Codec.string());

            assertThat(cache.get("k")).isEmpty();
            assertThat(cache.getAll(List.of("a", "b"))).isEmpty();
            assertFails(Reason.UNAVAILABLE, () -> cache.delete("k"));
        }
    }

    @Test
    void aLoadedValueIsReturnedThoughTheCacheDiedMeanwhile() {
        try (EmbeddedLarder larder = EmbeddedLarder.start();
                LarderClient client = LarderClient.connect(larder.address())) {
            String loaded = client.cache(Codec.string()).getOrLoad("k", Ttl.none(), _ -> {
                larder.close();
                return "loaded";
            });

            assertThat(loaded).isEqualTo("loaded");
        }
    }

    @ParameterizedTest
    @EnumSource
    void closingFailsCallsUnderWayAndLaterOnes(Impersonation impersonation) throws IOException {
        try (var server = new ScriptedServer(impersonation)) {
            LarderClient client =
                    LarderClient.builder(server.address()).timeout(FOREVER).build();
            AsyncCache<byte[]> cache = client.cache(Codec.bytes()).async();
            server.replyAndFallSilent("");
            List<Future<?>> calls = List.of(
                    cache.get("k"), cache.set("k", noise(BIG_BYTES), Ttl.none()), cache.delete("k"), cache.get("k"));
            Poll.until("the first call arrives", () -> !server.requestedKeys().isEmpty());

            client.close();
            client.close();

            calls.forEach(call -> assertFails(Reason.UNAVAILABLE, call));
            assertFails(Reason.UNAVAILABLE, cache.get("k"));
            assertFails(Reason.UNAVAILABLE, () -> client.flush());
        }
    }

    @Test
    void closingFailsAnOpenInput() throws IOException {
        LarderClient client = Deployment.EMBEDDED_NODE.connectToEmptyCache();
        client.cache(Codec.bytes()).set("k", noise(10 << 20), Ttl.none());
        try (InputStream in = client.openInput("k").orElseThrow()) {
            client.close();

            assertThatThrownBy(in::readAllBytes).isInstanceOf(IOException.class);
        }
    }

    @Test
    void anInterruptEndsAWaitAndStaysSet() throws IOException {
        try (var server = new ScriptedServer(Impersonation.LARDER);
                LarderClient client =
                        LarderClient.builder(server.address()).timeout(FOREVER).build()) {
            server.replyAndFallSilent("");
            Thread caller = Thread.currentThread();
            CompletableFuture.runAsync(() -> {
                Poll.until("the call arrives", () -> !server.requestedKeys().isEmpty());
                caller.interrupt();
            });

            assertFails(Reason.INTERRUPTED, () -> client.cache(Codec.string()).get("k"));
            assertThat(Thread.interrupted()).isTrue();
        }
    }

    @Test
    void anInterruptedWriterLeavesTheOldValueAndAUsableClient() {
        try (LarderClient client = Deployment.EMBEDDED_NODE.connectToEmptyCache()) {
            Cache<String> cache = client.cache(Codec.string());
            cache.set("k", "old", Ttl.none());

            assertFails(
                    Reason.INTERRUPTED,
                    () -> client.stream("k", Write.set(Ttl.none()), out -> {
                        out.write(noise(BIG_BYTES));
                        Thread.currentThread().interrupt();
                        out.write(noise(BIG_BYTES));
                    }));

            assertThat(Thread.interrupted()).isTrue();
            assertThat(cache.get("k")).contains("old");
        }
    }
}
