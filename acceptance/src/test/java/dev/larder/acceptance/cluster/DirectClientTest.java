package dev.larder.acceptance.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import dev.larder.acceptance.fixture.Poll;
import dev.larder.acceptance.fixture.ServerProcess;
import dev.larder.acceptance.fixture.Text;
import dev.larder.client.Cache;
import dev.larder.client.Codec;
import dev.larder.client.LarderClient;
import dev.larder.client.Ttl;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** The wiring of the Java client's direct mode and near cache. The simulation tries direct clients under faults. */
class DirectClientTest {
    private static final List<String> KEYS = Text.keys("direct:", 50);

    @AutoClose
    private final Testbed bed = new Testbed();

    private final List<ServerProcess> nodes =
            Stream.generate(() -> bed.own(ServerProcess.node())).limit(3).toList();
    private final RouterProcess router =
            bed.router(nodes.subList(0, 2), Testbed.PATIENT + " --interval 1h --backups 1");

    private LarderClient.Builder builder() {
        return LarderClient.builder(router.address()).timeout(Duration.ofSeconds(10));
    }

    private long statistic(ServerProcess server, String name) {
        return statistic(server.address(), name);
    }

    private long statistic(String address, String name) {
        try (LarderClient asker = LarderClient.connect(address)) {
            return Long.parseLong(asker.stats().get(address).get(name));
        }
    }

    @Test
    void aDirectClientPassesTheRouterByAndFollowsAResizeAndAFailover() {
        Cache<String> cache = bed.own(builder().direct().build()).cache(Codec.string());
        var round = new AtomicInteger();
        Runnable rewrite = () -> {
            int old = round.getAndIncrement();
            for (String key : KEYS) {
                assertThat(cache.get(key).orElse("0")).isEqualTo("" + old);
                cache.set(key, "" + (old + 1), Ttl.none());
            }
        };
        Poll.until("the router is sent next to nothing", () -> {
            long before = statistic(router.address(), "bytes_read");
            rewrite.run();
            return statistic(router.address(), "bytes_read") - before < 20L * KEYS.size();
        });

        try (var _ = Traffic.gentle(List.of(rewrite))) {
            Poll.until(
                    "its reads are in the router's figures",
                    () -> router.admin()
                                    .get("prefixes")
                                    .at("/prefixes/0/gets_per_s")
                                    .asDouble()
                            > 0);
            router.admin().add(Testbed.member(2, nodes.get(2)));
            router.admin().awaitSettled(3);
            router.admin()
                    .await(
                            "every key has a backup",
                            cluster -> cluster.at("/backups/short_share").asDouble() == 0);
        }
        nodes.getFirst().kill();
        router.admin().awaitState("node0", "down");
        rewrite.run();
    }

    @Test
    void aNearCacheAnswersByItselfUntilItHearsOfAChange() {
        Cache<String> near = bed.own(builder().nearCache(1 << 20).build()).cache(Codec.string());
        LarderClient otherClient = bed.own(builder().build());
        Cache<String> other = otherClient.cache(Codec.string());
        Consumer<String> awaitKept = value -> Poll.until("the nodes are no longer asked", () -> {
            long before = nodes.stream()
                    .mapToLong(node -> statistic(node, "get_hits"))
                    .sum();
            return KEYS.stream()
                                    .filter(key -> near.get(key).orElse("").equals(value))
                                    .count()
                            == KEYS.size()
                    && nodes.stream()
                                            .mapToLong(node -> statistic(node, "get_hits"))
                                            .sum()
                                    - before
                            < KEYS.size() / 2;
        });

        KEYS.forEach(key -> other.set(key, "first", Ttl.none()));
        awaitKept.accept("first");
        KEYS.forEach(key -> other.set(key, "second", Ttl.none()));
        awaitKept.accept("second");
        for (String key : KEYS) {
            near.set(key, "own", Ttl.none());
            assertThat(near.get(key)).contains("own");
        }
        awaitKept.accept("own");
        otherClient.flushPrefix("direct:");
        Poll.until("the flush is heard of", () -> near.getAll(KEYS).isEmpty());
    }
}
