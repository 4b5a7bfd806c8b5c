package dev.larder.acceptance.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import dev.larder.acceptance.fixture.Poll;
import dev.larder.acceptance.fixture.ServerProcess;
import dev.larder.acceptance.fixture.Text;
import dev.larder.acceptance.fixture.Wire;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

class BalanceTest {
    private static final String FLAGS = Testbed.PATIENT + " --interval 500ms";

    @AutoClose
    private final Testbed bed = new Testbed();

    @Test
    void aLoadThatFallsMostlyOnOneNodeIsLevelledWithoutAMiss() {
        List<ServerProcess> nodes = bed.memcached(4);
        RouterProcess router = bed.router(nodes, FLAGS);
        Wire wire = bed.own(router.connect());
        List<String> keys = Text.keys("key", 2000);
        Text.setAll(wire, keys, "value");
        List<String> popular = Stream.concat(
                        Testbed.keysOn(nodes.getFirst(), "key").stream(),
                        keys.stream().limit(400))
                .distinct()
                .toList();
        Runnable load = () -> assertThat(Text.get(wire, popular)).hasSameSizeAs(popular);
        assertThat(busiestOverMean(nodes, load)).isGreaterThan(2);

        Poll.until("the load is level", Duration.ofMinutes(1), () -> busiestOverMean(nodes, load) < 1.2);
        assertThat(Text.get(wire, keys)).hasSameSizeAs(keys);
        assertThat(router.admin().get("decisions").path("decisions")).isNotEmpty();
    }

    @Test
    @Tag("long")
    void aKeyWithTwoFifthsOfTheReadsIsCopiedAndNeverStaleAfterAWrite() {
        List<ServerProcess> nodes = bed.memcached(8);
        List<RouterProcess> routers = bed.routers(bed.etcd(), nodes, FLAGS);
        List<Wire> wires =
                routers.stream().map(router -> bed.own(router.connect())).toList();
        Text.setAll(wires.getFirst(), Text.keys("key", 1200), "value");
        Text.set(wires.getFirst(), "hot", "first");
        var random = new Random(1);
        Runnable load = () -> wires.forEach(wire -> readEach(
                wire,
                Stream.generate(() -> random.nextInt(5) < 2 ? "hot" : "key" + random.nextInt(1200))
                        .limit(500)
                        .toList()));

        Poll.until("the load is level", Duration.ofMinutes(1), () -> busiestOverMean(nodes, load) < 1.3);
        // A key is hot only while it is read, and the command may take longer to start than an interval lasts.
        try (var _ = Traffic.of(load)) {
            assertThat(routers.getFirst().admin().get("hot-keys").path("keys")).anySatisfy(key -> {
                assertThat(key.path("key").asText()).isEqualTo("hot");
                assertThat(key.path("copied").asBoolean()).isTrue();
            });
            assertThat(ClusterCommandTest.cluster(routers.getFirst(), "hot-keys"))
                    .containsPattern("hot +node\\d +yes");
        }

        for (int round = 0; round < 20; round++) {
            load.run();
            String value = "value" + round;
            assertThat(Text.set(wires.get(round % 2), "hot", value)).isEqualTo("STORED");
            wires.forEach(wire ->
                    assertThat(readEach(wire, Collections.nCopies(50, "hot"))).containsOnly(value));
        }
        assertThat(wires.getFirst().ask("delete hot")).isEqualTo("DELETED");
        wires.forEach(wire ->
                assertThat(readEach(wire, Collections.nCopies(50, "hot"))).isEmpty());
    }

    /** Pipelines one {@code get} for each key, and returns the values that were found. */
    private static List<String> readEach(Wire wire, List<String> keys) {
        wire.send(keys.stream().map(key -> "get " + key + Wire.CRLF).collect(Collectors.joining()));
        List<String> values = new ArrayList<>();
        for (int i = 0; i < keys.size(); i++) {
            Map<String, String> hit = new HashMap<>();
            assertThat(Text.readValues(wire, hit)).isEqualTo("END");
            values.addAll(hit.values());
        }
        return values;
    }

    /** By the nodes' own counts of reads. */
    private static double busiestOverMean(List<ServerProcess> nodes, Runnable load) {
        long[] before = reads(nodes);
        for (int i = 0; i < 5; i++) {
            load.run();
        }
        long[] after = reads(nodes);
        var served = IntStream.range(0, nodes.size())
                .mapToLong(i -> after[i] - before[i])
                .summaryStatistics();
        return served.getMax() / served.getAverage();
    }

    private static long[] reads(List<ServerProcess> nodes) {
        return nodes.stream()
                .mapToLong(node -> {
                    try (Wire wire = node.connect()) {
                        return Text.stat(wire, "cmd_get");
                    }
                })
                .toArray();
    }
}
