package dev.larder.acceptance.cluster;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import dev.larder.acceptance.fixture.Footprint;
import dev.larder.acceptance.fixture.Poll;
import dev.larder.acceptance.fixture.Ports;
import dev.larder.acceptance.fixture.Program;
import dev.larder.acceptance.fixture.Seed;
import dev.larder.acceptance.fixture.ServerProcess;
import dev.larder.acceptance.fixture.Text;
import dev.larder.acceptance.fixture.Wire;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** {@code -Dlarder.soakSeconds=1800} makes the run longer, and {@code -Dlarder.seed=N} varies its choices. */
@Tag("long")
class SoakTest {
    private static final int SECONDS = Integer.getInteger("larder.soakSeconds", 5);
    /** In a shorter run the compiler is still at work, so memory is held only to its bound. */
    private static final int SECONDS_TO_JUDGE_GROWTH = 300;

    private static final int GROWTH_ALLOWED_MIB = 12;
    /** Links for large values are opened on demand and then kept. */
    private static final int SPARE_DESCRIPTORS = 30;

    private static final int NODE_MIB = 8;
    private static final int ROUTER_THREADS = 2;
    private static final int CLIENTS = 4;
    private static final int CONNECTIONS = 100;
    private static final String FIND_LEAKS =
            "-Dio.netty.leakDetection.level=paranoid -Dio.netty.leakDetection.targetRecords=0";

    @AutoClose
    private final Testbed bed = new Testbed();

    private final Map<String, Long> tally = new ConcurrentSkipListMap<>();
    private final Admin admin = new Admin(Ports.free());

    @Test
    @Timeout(24 * 3600)
    void noValueIsWrongAndNothingLeaksThroughEvictionMovesAndKills() {
        long seed = Seed.VALUE;
        System.out.println("-Dlarder.seed=" + seed);
        var random = new Random(seed);
        List<ServerProcess> nodes = new ArrayList<>(List.of(launchNode(), launchNode()));
        nodes.forEach(ServerProcess::awaitListening);
        ServerProcess router = router(nodes);
        List<SoakClient> clients = IntStream.range(0, CLIENTS)
                .mapToObj(i -> bed.own(new SoakClient("client" + i, router, new Random(random.nextLong()), tally)))
                .toList();
        List<Survivor> survivors = List.of(
                new Survivor("router", router, 0, new ArrayList<>()),
                new Survivor("node0", nodes.getFirst(), NODE_MIB, new ArrayList<>()));

        try (var traffic = new Traffic(clients)) {
            long endNanos = System.nanoTime() + Duration.ofSeconds(SECONDS).toNanos();
            traffic.await("a node evicts", () -> stat(nodes.getFirst(), "evictions") > 0);
            survivors.forEach(Survivor::sample);
            do {
                growKillAndShrink(nodes, random);
                survivors.forEach(Survivor::sample);
                work(traffic);
            } while (System.nanoTime() - endNanos < 0);
            // Netty reports a lost buffer at the first allocation after it is collected.
            survivors.forEach(Survivor::collectGarbage);
            work(traffic);
        }
        clients.forEach(SoakClient::close);

        System.out.println(tally);
        assertThat(tally)
                .containsKeys(
                        Stream.of(Speech.values()).map(each -> each + " hits").toArray(String[]::new));
        nodes.forEach(SoakTest::assertCleanLog);
        survivors.forEach(Survivor::assertNothingLeaked);
    }

    /**
     * Replaces the last node with a new one, and kills one of the two while keys move. No node stays to be killed
     * often, because a router waits ever longer before it takes such a node back.
     */
    private void growKillAndShrink(List<ServerProcess> nodes, Random random) {
        int leaving = nodes.size() - 1;
        nodes.add(launchNode().awaitListening());
        admin.add(Testbed.member(leaving + 1, nodes.getLast()));
        ServerProcess victim = nodes.get(leaving + random.nextInt(2));
        LockSupport.parkNanos(Duration.ofMillis(random.nextInt(800)).toNanos());
        assertCleanLog(victim);
        victim.restart();
        admin.awaitSettled(3);
        admin.drain(ServerProcess.nodeName(leaving));
        admin.awaitSettled(2);
        nodes.get(leaving).kill();
        tally.merge("rounds of add, kill and drain", 1L, Long::sum);
    }

    private void work(Traffic traffic) {
        long writes = tally.get("writes");
        traffic.await("more writes are acknowledged", () -> tally.get("writes") > writes + 100);
    }

    private ServerProcess launchNode() {
        return bed.own(ServerProcess.launchWithJavaOptions(FIND_LEAKS, "server", "-t", "1", "-m", "" + NODE_MIB));
    }

    private ServerProcess router(List<ServerProcess> nodes) {
        List<String> flags = new ArrayList<>(List.of("-t", "" + ROUTER_THREADS, "--timeout", "5s", "--interval", "5s"));
        Collections.addAll(flags, "--resp-port", "" + Ports.free(), "--http-port", "" + admin.port());
        Collections.addAll(flags, "--nodes", Testbed.members(nodes));
        Collections.addAll(flags, "--state-dir", Program.newDirectory("state").toString());
        return bed.own(ServerProcess.launchWithJavaOptions(FIND_LEAKS, "router", flags.toArray(String[]::new)))
                .awaitListening();
    }

    private static long stat(ServerProcess server, String name) {
        try (Wire wire = server.connect()) {
            return Text.stat(wire, name);
        }
    }

    private static void assertCleanLog(ServerProcess server) {
        assertThat(server.log()).doesNotContain("LEAK", "\tat ");
    }

    /** A process that lives through the whole run, with its footprint after each round. */
    private record Survivor(String name, ServerProcess server, int memoryMib, List<Footprint> samples) {
        void sample() {
            samples.add(Footprint.of(server));
        }

        void collectGarbage() {
            String jcmd =
                    Path.of(System.getProperty("java.home"), "bin", "jcmd").toString();
            Program.run(List.of(jcmd, Long.toString(server.pid()), "GC.run"));
        }

        void assertNothingLeaked() {
            System.out.printf(
                    "%s: at first %s, at last %s; resident MiB by quarter %s%n",
                    name,
                    samples.getFirst(),
                    Footprint.of(server),
                    IntStream.range(0, 4).mapToObj(this::medianResidentMib).toList());
            assertCleanLog(server);
            Poll.until(name + " holds no buffers", () -> stat(server, "read_buf_bytes") == 0);
            long descriptors = samples.getFirst().descriptors() + SPARE_DESCRIPTORS;
            Poll.until(
                    name + " has at most " + descriptors + " descriptors",
                    () -> Footprint.of(server).descriptors() <= descriptors);
            assertThat(Footprint.of(server).peakResidentMib())
                    .as("peak MiB of %s", name)
                    .isLessThanOrEqualTo(Footprint.documentedBoundMib(memoryMib, ROUTER_THREADS, CONNECTIONS));
            if (SECONDS >= SECONDS_TO_JUDGE_GROWTH) {
                assertThat(medianResidentMib(3) - medianResidentMib(1))
                        .as("MiB that %s grew from the second quarter to the last", name)
                        .isLessThanOrEqualTo(GROWTH_ALLOWED_MIB);
            }
        }

        private long medianResidentMib(int quarter) {
            long[] sorted =
                    samples
                            .subList(samples.size() * quarter / 4, Math.ceilDiv(samples.size() * (quarter + 1), 4))
                            .stream()
                            .mapToLong(Footprint::residentMib)
                            .sorted()
                            .toArray();
            return sorted[sorted.length / 2];
        }
    }
}
