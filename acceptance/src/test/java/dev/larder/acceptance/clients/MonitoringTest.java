package dev.larder.acceptance.clients;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import dev.larder.acceptance.fixture.LarderTargets;
import dev.larder.acceptance.fixture.NodeAndRouter;
import dev.larder.acceptance.fixture.Poll;
import dev.larder.acceptance.fixture.Target;
import dev.larder.acceptance.fixture.Text;
import dev.larder.acceptance.fixture.Wire;
import java.net.URLDecoder;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;

/** The counters and listings that monitors read. */
class MonitoringTest {
    private static final List<String> COUNTERS = List.of(
            "cmd_get",
            "cmd_set",
            "cmd_touch",
            "get_hits",
            "get_misses",
            "delete_hits",
            "delete_misses",
            "incr_hits",
            "incr_misses",
            "decr_hits",
            "decr_misses",
            "cas_hits",
            "cas_misses",
            "cas_badval",
            "touch_hits",
            "touch_misses");

    private static final String SCRIPT = """
            set a 0 0 1|x
            set n 0 0 2 noreply|10
            add a 0 0 1|y
            add b 0 0 1|y
            replace a 0 0 1|z
            replace gone 0 0 1|z
            append a 0 0 1|z
            prepend gone 0 0 1|z
            get a gone b a
            gets gone n
            gat 100 a gone
            gats 100 b
            touch a 100
            touch b 100
            touch gone 100
            incr n 5
            incr n 1
            incr gone 1
            incr a 1
            decr n 1
            decr gone 1
            decr gone 1
            cas a 0 0 1 18446744073709551614|w
            cas a 0 0 1 18446744073709551614|w
            cas gone 0 0 1 1|w
            cas token 0 0 1 TOKEN|w
            ms m 1|x
            ms m 1 ME|x
            mg m v
            mg gone v
            delete b
            delete b
            delete gone
            mn
            """.replace("|", "\n").replace("\n", Wire.CRLF);

    @NodeAndRouter
    void commandsAreCountedAsMemcachedCountsThem(Target target) {
        assertThat(countersAfterScript(target)).isEqualTo(countersAfterScript(Target.MEMCACHED));
    }

    @LarderTargets
    void statsResetZeroesTheCountersAndKeepsTheItems(Target target) {
        assertThat(countersAfterScript(target).get("cmd_get")).isNotEqualTo("0");
        try (Wire wire = target.connect()) {
            assertThat(wire.ask("stats reset")).isEqualTo("RESET");

            assertThat(counters(wire))
                    .allSatisfy((name, value) -> assertThat(value).as(name).isEqualTo("0"));
            assertThat(Text.stat(wire, "curr_items")).isPositive();
        }
    }

    @LarderTargets
    void statsConnsListsEachConnection(Target target) {
        try (Wire wire = target.connect();
                Wire other = target.connect()) {
            assertThat(other.ask("mn")).isEqualTo("MN");

            Map<String, String> stats = Text.stats(wire, "stats conns");

            assertThat(stats.keySet())
                    .allMatch(name -> name.matches("\\d+:\\w+"))
                    .anyMatch(name -> name.endsWith(":state"));
            assertThat(stats.keySet().stream()
                            .filter(name -> name.endsWith(":addr"))
                            .map(stats::get))
                    .filteredOn(address ->
                            address.matches("tcp:127\\.0\\.0\\.1:\\d+") && !address.endsWith(":" + target.port()))
                    .hasSizeGreaterThanOrEqualTo(2)
                    .doesNotHaveDuplicates();
        }
    }

    @LarderTargets
    void theCrawlerListsEveryKey(Target target) {
        List<String> keys = new ArrayList<>(Text.keys("jar:", 500));
        keys.add("100%/jam");
        try (Wire wire = target.connectToEmptyCache()) {
            Text.setAll(wire, keys, "x");
            for (String command : List.of("metadump all", "metadump hash", "mgdump all")) {
                // A stock memcached may be busy with a crawl of its own, or miss an item that moves between its queues.
                Poll.until(
                        command + " lists every key",
                        () -> listedKeys(wire, command).equals(Set.copyOf(keys)));
            }
            assertThat(wire.ask("mn")).isEqualTo("MN");
        }
    }

    @LarderTargets
    void aMetadumpShowsFlagsIfTheNodesListThem(Target target) {
        String end = target.hasLarderNodes() || Target.isMemcachedCurrent() ? " flags=4294967295" : "";
        try (Wire wire = target.connectToEmptyCache()) {
            assertThat(wire.ask("ms jar 1 F4294967295\r\nx")).isEqualTo("HD");
            Poll.until(
                    "the crawler is free",
                    () -> wire.ask("lru_crawler metadump hash").equals("OK"));

            assertThat(readDumpLine(wire)).matches("key=jar .* size=\\d+" + end);
            assertThat(readDumpLine(wire)).isEqualTo("END");
        }
    }

    private static Set<String> listedKeys(Wire wire, String command) {
        boolean meta = command.startsWith("metadump");
        Set<String> keys = new HashSet<>();
        String first = wire.ask("lru_crawler " + command);
        if (first.startsWith("BUSY")) {
            return keys;
        }
        assertThat(first).isEqualTo("OK");
        for (String line = readDumpLine(wire);
                !line.equals(meta ? "END" : "EN") && !line.startsWith("BUSY");
                line = readDumpLine(wire)) {
            assertThat(line)
                    .matches(meta ? "key=\\S+ exp=-1 la=\\d+ cas=\\d+ fetch=(yes|no) cls=\\d+ size=\\d+.*" : "mg \\S+");
            keys.add(meta ? URLDecoder.decode(line.substring(4, line.indexOf(' ')), ISO_8859_1) : line.substring(3));
        }
        return keys;
    }

    /** The lines of a metadump end with LF alone. */
    private static String readDumpLine(Wire wire) {
        StringBuilder line = new StringBuilder();
        for (String next = wire.read(1); !next.equals("\n"); next = wire.read(1)) {
            line.append(next);
        }
        return line.toString().stripTrailing();
    }

    private static Map<String, String> countersAfterScript(Target target) {
        try (Wire wire = target.connectToEmptyCache()) {
            String token = wire.ask("ms token 1 c\r\nx").substring("HD c".length());
            assertThat(wire.ask("stats reset")).isEqualTo("RESET");
            wire.send(SCRIPT.replace("TOKEN", token));
            for (String line = wire.readLine(); !line.equals("MN"); line = wire.readLine()) {
                assertThat(line).isNotEqualTo("ERROR");
            }
            return counters(wire);
        }
    }

    private static Map<String, String> counters(Wire wire) {
        Map<String, String> stats = new TreeMap<>(Text.stats(wire, "stats"));
        stats.keySet().retainAll(COUNTERS);
        assertThat(stats).containsOnlyKeys(COUNTERS);
        return stats;
    }
}
