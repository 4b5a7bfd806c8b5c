package dev.larder.acceptance.clients;

import static org.assertj.core.api.Assertions.assertThat;

import dev.larder.acceptance.fixture.DebianPackage;
import dev.larder.acceptance.fixture.NodeAndRouter;
import dev.larder.acceptance.fixture.Ports;
import dev.larder.acceptance.fixture.Program;
import dev.larder.acceptance.fixture.Target;
import dev.larder.acceptance.fixture.Text;
import dev.larder.acceptance.fixture.Wire;
import java.time.Instant;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

class MemcachedToolTest {
    private static final int COUNT_COLUMN = 4;

    @NodeAndRouter
    void displayStatsAndSettingsDescribeTheCache(Target target) {
        try (Wire wire = target.connectToEmptyCache()) {
            Text.setAll(wire, Text.keys("jar", 50), "jam");
        }

        List<String> rows = tool(target, "display").lines().skip(1).toList();
        assertThat(rows)
                .allMatch(row -> row.matches(" *\\d+ +[\\d.]+[BK] +\\d+s +[1-9]\\d* +\\d+ +(yes|no)( +\\d+){3}"));
        assertThat(rows.stream()
                        .mapToInt(row -> Integer.parseInt(row.strip().split(" +", -1)[COUNT_COLUMN]))
                        .sum())
                .isEqualTo(50);
        assertThat(tool(target, "stats")).containsPattern(" curr_items +50\\s").containsPattern(" bytes +[1-9]\\d*\\s");
        assertThat(tool(target, "settings"))
                .containsPattern(" item_size_max +1048576\\s")
                .containsPattern(" tcpport +" + target.port() + "\\s");
    }

    @NodeAndRouter
    void dumpPrintsEveryItemWithItsFlagsAndDeadline(Target target) {
        long deadlineSeconds = Instant.now().getEpochSecond() + 5000;
        try (Wire wire = target.connectToEmptyCache()) {
            assertThat(wire.ask("set 100%/jam 7 0 4\r\nplum")).isEqualTo("STORED");
            assertThat(wire.ask("set milk 0 " + deadlineSeconds + " 3\r\noat")).isEqualTo("STORED");
        }

        String dump = tool(target, "dump");

        assertThat(dump).contains("add 100%/jam 7 0 4\r\nplum\r\n");
        Matcher milk = Pattern.compile("add milk 0 (\\d+) 3\r\noat\r\n").matcher(dump);
        assertThat(milk.find()).as(dump).isTrue();
        assertThat(Long.parseLong(milk.group(1))).isBetween(deadlineSeconds - 60, deadlineSeconds + 60);
    }

    private static String tool(Target target, String mode) {
        DebianPackage.MEMCACHED.require();
        return Program.run(List.of("/usr/share/memcached/scripts/memcached-tool", Ports.address(target.port()), mode));
    }
}
