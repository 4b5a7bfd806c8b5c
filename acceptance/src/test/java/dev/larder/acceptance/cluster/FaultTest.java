package dev.larder.acceptance.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import dev.larder.acceptance.cluster.Operation.Kind;
import dev.larder.acceptance.fixture.Poll;
import dev.larder.acceptance.fixture.Seed;
import dev.larder.acceptance.fixture.ServerProcess;
import dev.larder.acceptance.fixture.Text;
import dev.larder.acceptance.fixture.Wire;
import java.io.IOException;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Faults on real processes and sockets, which prove the wiring of what the simulation tries in depth. */
class FaultTest {

    private static final int KEYS = 300;
    private static final int CLIENTS = 4;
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

    /** The follower must win the election, expel the leader on the nodes, resume its move and route round a node. */
    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void noValueComesBackWhenTheLeaderLosesEtcdInMidMoveAndANodeFreezes(boolean memcached) throws IOException {
        var random = new Random(Seed.VALUE);
        Etcd etcd = bed.etcd();
        List<ServerProcess> nodes = memcached
                ? bed.memcached(3)
                : Stream.generate(() -> bed.own(ServerProcess.node("-t", "1")))
                        .limit(3)
                        .toList();
        List<Relay> relays = List.of(bed.own(new Relay(etcd.port())), bed.own(new Relay(etcd.port())));
        List<RouterProcess> routers = relays.stream()
                .map(relay -> bed.launchRouter(
                        nodes, "--timeout 1s --down-after 1500ms --move-keys 50 --etcd " + relay.url()))
                .toList();
        routers.forEach(RouterProcess::awaitServing);
        var sweeper = bed.own(new RecordingClient(routers.getFirst(), history));
        Text.keys("key", KEYS).forEach(key -> sweeper.run(Kind.SET, key));
        int leader = routers.getFirst().admin().leads() ? 0 : 1;
        Admin follower = routers.get(1 - leader).admin();

        try (var _ = Traffic.gentle(IntStream.range(0, CLIENTS)
                .mapToObj(i -> client(routers.get(i % 2), new Random(random.nextLong())))
                .toList())) {
            follower.drain("node0");
            follower.await(
                    "keys move", cluster -> cluster.at("/move/keys_moved").asLong() > 0);
            relays.get(leader).cut();
            nodes.get(1).freeze();
            follower.await("the drain ends", cluster -> cluster.path("nodes").size() == 2);
            follower.awaitState("node1", "down");
            nodes.get(1).thaw();
            relays.get(leader).mend();
            routers.forEach(this::awaitRecovery);
        }
        Text.keys("key", KEYS).forEach(key -> sweeper.run(Kind.GET, key));

        List<Operation> operations = history.operations();
        assertThat(HistoryChecker.check(operations).stream().limit(10))
                .as("seed %d", Seed.VALUE)
                .isEmpty();
        assertThat(Kind.values()).allMatch(kind -> operations.stream().anyMatch(each -> each.isDone(kind)));
    }

    @Test
    void aLarderNodeRefusesAFailedWriteThatTheNetworkDeliversLate() throws IOException {
        ServerProcess node = bed.own(ServerProcess.node("-t", "1"));
        Relay relay = bed.own(new Relay(node.port()));
        RouterProcess router = bed.launchRouter("node=" + relay.address(), "--partition even --timeout 1s")
                .awaitServing();
        Wire client = bed.own(router.connect());
        Wire direct = bed.own(node.connect());

        var heal = new CompletableFuture<Void>();
        relay.spy(request -> {
            if (request.contains("delayed")) {
                heal.join();
            }
        });
        assertThat(Text.set(client, "key", "delayed")).startsWith("SERVER_ERROR");
        // The router would delete the key when it next reaches the node, which must not be all that keeps the promise.
        router.kill();
        assertThat(Text.set(direct, "key", "later")).isEqualTo("STORED");
        long setsBeforeHealing = Text.stat(direct, "cmd_set");
        heal.complete(null);

        Poll.until("the failed write arrives", () -> Text.stat(direct, "cmd_set") > setsBeforeHealing);
        assertThat(Text.get(direct, "key").values()).doesNotContain("delayed");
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
