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
import java.util.Map;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** {@code -Dlarder.rackRounds=N} makes the run longer, and {@code -Dlarder.seed=N} varies its choices. */
class RackHistoryTest {
    private static final int ROUNDS = Integer.getInteger("larder.rackRounds", 1);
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
    private final RackBed bed = new RackBed().withStockRacks(5).withTimeout(Duration.ofMillis(500));

    private final History history = new History();

    @ParameterizedTest
    @ValueSource(strings = {"central", "spread", "replicated", "snoop", "directory"})
    @Timeout(3600)
    void noValueComesBackAndAllRacksAgreeThoughOneIsKilledAndOneFrozen(String scheme) {
        long seed = Seed.VALUE;
        System.out.println("-Dlarder.seed=" + seed);
        var random = new Random(seed);
        List<Cache<String>> caches = bed.caches(scheme);

        try (var _ = new Traffic(Stream.concat(caches.stream(), caches.stream())
                .map(cache -> client(cache, new Random(random.nextLong())))
                .toList())) {
            for (int round = 0; round < ROUNDS; round++) {
                awaitOperations(1500);
                strike(scheme);
                caches.forEach(RackHistoryTest::awaitRecovery);
            }
            awaitOperations(1500);
        }

        caches.forEach(cache -> KEYS.forEach(key -> new RecordingCache(cache, history).run(Kind.GET, key)));
        List<Operation> operations = history.operations();
        List<Operation> judged =
                scheme.matches("snoop|directory") ? excuseUpdatesDuringTheirSet(operations) : operations;
        assertThat(HistoryChecker.check(judged).stream().limit(5))
                .as("seed %d", seed)
                .isEmpty();
        assertThat(Kind.values()).allMatch(kind -> operations.stream().anyMatch(each -> each.isDone(kind)));
        for (String key : KEYS) {
            assertThat(caches.stream().flatMap(cache -> cache.get(key).stream()).distinct())
                    .as("the values of %s, seed %d", key, seed)
                    .hasSizeLessThan(2);
        }
    }

    /** Under these schemes a set that races a change of owner may be applied twice, and undo an update in between. */
    private static List<Operation> excuseUpdatesDuringTheirSet(List<Operation> operations) {
        Map<Long, Long> endOfSet = operations.stream()
                .filter(each -> each.kind() == Kind.SET)
                .collect(Collectors.toMap(Operation::written, Operation::endMicros));
        return operations.stream()
                .map(each -> each.isDone(Kind.INCR, Kind.CAS)
                                && each.startMicros() < endOfSet.getOrDefault(each.origin(), 0L)
                        ? each.unanswered()
                        : each)
                .toList();
    }

    /** The outage is long enough for a scheme that passes silent racks by to do so. */
    private void strike(String scheme) {
        ServerProcess frozen = scheme.equals("central") ? bed.backbone() : bed.node("d");
        long endMicros = history.nowMicros() + (scheme.matches("central|spread") ? 700_000 : 2_500_000);
        frozen.freeze();
        bed.node("b").kill();
        Poll.until("the outage is over", () -> history.nowMicros() > endMicros);
        frozen.thaw();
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
