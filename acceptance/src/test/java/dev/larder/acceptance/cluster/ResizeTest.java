package dev.larder.acceptance.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import dev.larder.acceptance.fixture.Poll;
import dev.larder.acceptance.fixture.ServerProcess;
import dev.larder.acceptance.fixture.Wire;
import java.util.List;
import java.util.Queue;
import java.util.Random;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** {@code -Dlarder.keys=1000000} scales the first test. */
class ResizeTest {
    private static final int CLIENTS = 4;

    @AutoClose
    private final Testbed bed = new Testbed();

    @Test
    @Timeout(3600)
    void growingAndShrinkingUnderWritesThroughTwoRoutersLosesAndStalesNothing() {
        List<ServerProcess> nodes = bed.memcached(4);
        List<RouterProcess> routers = bed.routers(bed.etcd(), nodes.subList(0, 3), Testbed.PATIENT);
        var ledger = new Ledger(Ledger.KEYS);
        ledger.fill(bed.own(routers.getFirst().connect()));

        step("3 -> 4", routers, ledger, 4, () -> routers.getFirst().admin().add(Testbed.member(3, nodes.get(3))));
        assertThat(Testbed.keysOn(nodes.get(3), Ledger.PREFIX).size()).isGreaterThan(Ledger.KEYS / 10);
        ledger.verifyAll(bed.own(routers.getLast().connect()));

        step("4 -> 3", routers, ledger, 3, () -> routers.getLast().admin().drain("node0"));
        assertThat(Testbed.keysOn(nodes.getFirst(), Ledger.PREFIX)).isEmpty();
        ledger.verifyAll(bed.own(routers.getFirst().connect()));
    }

    @Test
    @Tag("long")
    void aRouterKilledInMidMoveResumesItFromItsStateFolder() {
        List<ServerProcess> nodes = bed.memcached(3);
        RouterProcess router = bed.router(nodes, Testbed.PATIENT + " --move-keys 400");
        var ledger = new Ledger(3000);
        ledger.fill(bed.own(router.connect()));
        router.admin().drain("node0");
        router.admin()
                .await("keys move", cluster -> cluster.at("/move/keys_moved").asLong() > 0);
        router.kill();
        assertThat(Testbed.keysOn(nodes.getFirst(), Ledger.PREFIX))
                .as("keys left to move")
                .isNotEmpty();

        router.restart();
        router.admin().awaitSettled(2);
        assertThat(Testbed.keysOn(nodes.getFirst(), Ledger.PREFIX)).isEmpty();
        ledger.verifyAll(bed.own(router.awaitServing().connect()));
    }

    private void step(String name, List<RouterProcess> routers, Ledger ledger, int nodesAfter, Runnable change) {
        Queue<Long> readNanos = new ConcurrentLinkedQueue<>();
        long tookNanos;
        try (var _ = new Traffic(IntStream.range(0, CLIENTS)
                .mapToObj(i -> client(i, routers, ledger, readNanos))
                .toList())) {
            Poll.until("the clients run", () -> !readNanos.isEmpty());
            long startNanos = System.nanoTime();
            change.run();
            routers.forEach(router -> router.admin().awaitSettled(nodesAfter));
            tookNanos = System.nanoTime() - startNanos;
        }
        List<Long> sorted = readNanos.stream().sorted().toList();
        System.out.printf(
                "%s nodes with %,d keys: %.1f s; p99 of %,d reads: %.1f ms%n",
                name, Ledger.KEYS, tookNanos / 1e9, sorted.size(), sorted.get(sorted.size() * 99 / 100) / 1e6);
    }

    /** Each client has keys of its own, changes them through either router, and reads them through either. */
    private Runnable client(int number, List<RouterProcess> routers, Ledger ledger, Queue<Long> readNanos) {
        List<Wire> wires =
                routers.stream().map(router -> bed.own(router.connect())).toList();
        var random = new Random(number);
        return () -> {
            int key = random.nextInt(Ledger.KEYS / CLIENTS) * CLIENTS + number;
            switch (random.nextInt(8)) {
                case 0 -> ledger.delete(wires.get(random.nextInt(2)), key);
                case 1, 2, 3 -> ledger.write(wires.get(random.nextInt(2)), key);
                default -> {}
            }
            long startNanos = System.nanoTime();
            ledger.verify(wires.get(random.nextInt(2)), key);
            readNanos.add(System.nanoTime() - startNanos);
        };
    }
}
