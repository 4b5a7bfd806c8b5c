package dev.larder.acceptance.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import dev.larder.acceptance.cluster.Operation.Kind;
import dev.larder.acceptance.fixture.Poll;
import dev.larder.acceptance.fixture.Seed;
import dev.larder.acceptance.fixture.ServerProcess;
import dev.larder.acceptance.fixture.Text;
import dev.larder.client.Cache;
import dev.larder.client.Ttl;
import java.time.Duration;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Java clients under the rack schemes, on real sockets. The simulation tries many more schedules. */
class RackHistoryTest {

    private static final List<String> KEYS = Text.keys("key", 60);
    private static final List<Kind> MIX = List.of(
            Kind.GET,
            Kind.GET,
            Kind.GET,
            Kind.GET,
            Kind.GET,
            Kind.GETS,
            Kind.SET,
            Kind.SET,
            Kind.CAS,
            Kind.INCR,
            Kind.INCR,
            Kind.DELETE);

    @AutoClose
    private final RackBed bed = new RackBed().withTimeout(Duration.ofMillis(500));

    private final History history = new History();

    @ParameterizedTest
    @CsvSource({"replicated,true", "snoop,false"})
    void noValueComesBackAndAllRacksAgreeThoughOneIsKilledAndOneFrozen(String scheme, boolean memcached) {
        for (int rack = 0; rack < 5; rack++) {
            bed.withRack(memcached ? ServerProcess.memcached() : ServerProcess.node("-t", "1"));
        }
        long seed = Seed.VALUE;
        System.out.println("-Dlarder.seed=" + seed);
        var random = new Random(seed);
        List<Cache<String>> caches = bed.caches(scheme);

        try (var _ = Traffic.gentle(Stream.concat(caches.stream(), caches.stream())
                .map(cache -> client(cache, new Random(random.nextLong())))
                .toList())) {
            awaitOperations(800);
            strike(caches.getFirst());
            caches.forEach(RackHistoryTest::awaitRecovery);
            awaitOperations(800);
        }

        caches.forEach(cache -> KEYS.forEach(key -> new RecordingCache(cache, history).run(Kind.GET, key)));
        List<Operation> operations = history.operations();

        assertThat(HistoryChecker.check(operations).stream().limit(5))
                .as("seed %d", seed)
                .isEmpty();
        assertThat(Kind.values()).allMatch(kind -> operations.stream().anyMatch(each -> each.isDone(kind)));
        for (String key : KEYS) {
            assertThat(caches.stream().flatMap(cache -> cache.get(key).stream()).distinct())
                    .as("the values of %s, seed %d", key, seed)
                    .hasSizeLessThan(2);
        }
    }

    /** The outage lasts until both racks are passed by. */
    private void strike(Cache<String> cache) {
        bed.node("d").freeze();
        bed.node("b").kill();
        awaitRecovery(cache);
        bed.node("d").thaw();
        bed.node("b").restart();
    }

    private void awaitOperations(int more) {
        int wanted = history.operations().size() + more;
        Poll.until(
                "the clients have made their calls", () -> history.operations().size() >= wanted);
    }

    private Runnable client(Cache<String> cache, Random random) {
        var client = new RecordingCache(cache, history);
        return () -> client.run(
                MIX.get(random.nextInt(MIX.size())), KEYS.get((int) (KEYS.size() * Math.pow(random.nextDouble(), 2))));
    }

    private static void awaitRecovery(Cache<String> cache) {
        for (String key : Text.keys("probe", 20)) {
            Poll.until(key + " can be written", () -> RackBed.succeeds(() -> cache.set(key, "1", Ttl.none())));
        }
    }
}
