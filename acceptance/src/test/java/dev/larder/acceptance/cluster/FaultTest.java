package dev.larder.acceptance.cluster;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import dev.larder.acceptance.cluster.Operation.Kind;
import dev.larder.acceptance.fixture.Poll;
import dev.larder.acceptance.fixture.Seed;
import dev.larder.acceptance.fixture.ServerProcess;
import dev.larder.acceptance.fixture.Text;
import dev.larder.acceptance.fixture.Wire;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** {@code -Dlarder.faultSeconds=N} makes the run longer, and {@code -Dlarder.seed=N} varies its choices. */
class FaultTest {
    private static final int SECONDS = Integer.getInteger("larder.faultSeconds", 22);
    private static final int KEYS = 1500;
    private static final int CLIENTS = 8;
    private static final List<Kind> MIX = Stream.of(
                    Collections.nCopies(9, Kind.GET),
                    Collections.nCopies(3, Kind.GETS),
                    Collections.nCopies(3, Kind.SET),
                    Collections.nCopies(2, Kind.CAS),
                    Collections.nCopies(2, Kind.INCR),
                    List.of(Kind.DELETE))
            .flatMap(List::stream)
            .toList();

    @AutoClose
    private final Testbed bed = new Testbed();

    private final History history = new History();

    @Test
    @Timeout(24 * 3600)
    void noValueComesBackAndNoUpdateIsDecidedTwiceWhateverFailsDuringMoves() throws Exception {
        long seed = Seed.VALUE;
        System.out.println("-Dlarder.seed=" + seed);
        var random = new Random(seed);
        Etcd etcd = bed.etcd();
        List<ServerProcess> nodes = bed.memcached(5);
        List<Relay> relays = List.of(bed.own(new Relay(etcd.port())), bed.own(new Relay(etcd.port())));
        String flags = "--timeout 500ms --down-after 1500ms --interval 2s --move-keys 300 --etcd ";
        List<RouterProcess> routers = relays.stream()
                .map(relay -> bed.launchRouter(nodes.subList(0, 3), flags + relay.url()))
                .toList();
        routers.forEach(RouterProcess::awaitServing);
        long firstEpoch = routers.getFirst().admin().cluster().path("epoch").asLong();
        var sweeper = bed.own(new RecordingClient(routers.getFirst(), history));
        Text.keys("key", KEYS).forEach(key -> sweeper.run(Kind.SET, key));

        var saboteur = new Saboteur(nodes, routers, relays, etcd, history, new Random(random.nextLong()));
        try (var _ = new Traffic(IntStream.range(0, CLIENTS)
                .mapToObj(i -> client(routers.get(i % 2), new Random(random.nextLong())))
                .toList())) {
            long endMicros = history.nowMicros() + SECONDS * 1_000_000L;
            while (history.nowMicros() < endMicros) {
                saboteur.strike();
            }
            routers.forEach(this::awaitRecovery);
        }
        Text.keys("key", KEYS).forEach(key -> sweeper.run(Kind.GET, key));

        List<Operation> operations = history.operations();
        Map<String, Long> tally = operations.stream()
                .collect(Collectors.groupingBy(
                        each -> each.kind() + " " + each.outcome(), TreeMap::new, Collectors.counting()));
        System.out.println(tally);
        assertThat(HistoryChecker.check(operations).stream().limit(10))
                .as("seed %d", seed)
                .isEmpty();
        for (Kind kind : Kind.values()) {
            assertThat(operations.stream().anyMatch(each -> each.isDone(kind)))
                    .as("some %s succeeded", kind)
                    .isTrue();
        }
        assertThat(routers.getFirst().admin().cluster().path("epoch").asLong()).isGreaterThan(firstEpoch);
    }

    @Test
    void theCheckerCatchesAnOldValuePutBackBehindTheRoutersBack() {
        ServerProcess node = bed.memcached();
        var client = bed.own(new RecordingClient(bed.router(List.of(node), Testbed.PATIENT), history));
        Wire direct = bed.own(node.connect());
        client.run(Kind.SET, "key");
        String old = Text.get(direct, "key").get("key");
        client.run(Kind.SET, "key");
        client.run(Kind.GET, "key");
        assertThat(HistoryChecker.check(history.operations())).isEmpty();

        Text.set(direct, "key", old);
        client.run(Kind.GET, "key");
        assertThat(HistoryChecker.check(history.operations()))
                .extracting(HistoryChecker.Violation::rule)
                .containsExactly("a replaced value came back");
    }

    /** A few keys are fought over. Most are written seldom, so that a stale value would stay to be seen. */
    private Runnable client(RouterProcess router, Random random) {
        var client = bed.own(new RecordingClient(router, history));
        return () -> client.run(
                MIX.get(random.nextInt(MIX.size())), "key" + (int) (KEYS * Math.pow(random.nextDouble(), 4)));
    }

    private void awaitRecovery(RouterProcess router) {
        router.admin().await("the router has no problem", cluster -> !cluster.hasNonNull("problem"));
        try (Wire wire = router.connect()) {
            for (String key : Text.keys("probe", 50)) {
                Poll.until(
                        key + " can be written again",
                        () -> Text.set(wire, key, "1").equals("STORED"));
            }
        }
    }
}
