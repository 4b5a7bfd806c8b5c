package dev.larder.acceptance;

import static org.assertj.core.api.Assertions.assertThat;

import dev.larder.acceptance.fixture.LarderTargets;
import dev.larder.acceptance.fixture.Poll;
import dev.larder.acceptance.fixture.ServerProcess;
import dev.larder.acceptance.fixture.Target;
import dev.larder.acceptance.fixture.Text;
import dev.larder.acceptance.fixture.Wire;
import dev.larder.acceptance.resp.Resp;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class StatsTest {
    @LarderTargets
    void statsUsesMemcachedsNames(Target target) {
        try (Wire wire = target.connect()) {
            assertThat(Text.stats(wire, "stats "))
                    .containsEntry("version", "1.6.45")
                    .containsKeys(
                            "pid",
                            "uptime",
                            "time",
                            "threads",
                            "curr_connections",
                            "total_connections",
                            "cmd_get",
                            "cmd_set",
                            "get_hits",
                            "get_misses");
        }
    }

    @LarderTargets
    void theReportsThatMonitorsAskForAreWellFormed(Target target) {
        try (Wire wire = target.connect()) {
            assertThat(Text.stats(wire, "stats settings")).containsKey("item_size_max");
            assertThat(Text.stats(wire, "stats slabs").keySet()).allMatch(name -> name.matches("(\\d+:)?\\w+"));
            assertThat(Text.stats(wire, "stats items").keySet()).allMatch(name -> name.startsWith("items:"));
            assertThat(wire.ask("stats reset")).isEqualTo("RESET");
        }
    }

    @Test
    void noReportCountsTheRoutersClaimOnItsNode() {
        try (ServerProcess node = ServerProcess.node();
                ServerProcess router = ServerProcess.router(List.of(node));
                Wire direct = node.connect();
                Wire wire = router.connect()) {
            Text.setAll(wire, Text.keys("key", 5), "value");
            Poll.until("the router has claimed its node", () -> Text.stat(direct, "curr_items") == 6);

            assertThat(Text.stat(wire, "curr_items")).isEqualTo(5);
            assertThat(Text.stats(wire, "stats items")).containsEntry("items:1:number", "5");
            assertThat(Text.stats(wire, "stats slabs")).containsEntry("1:used_chunks", "5");
        }
    }

    @LarderTargets
    void hitsAndMissesAreCountedByKey(Target target) {
        try (Wire wire = target.connectToEmptyCache()) {
            long hits = Text.stat(wire, "get_hits");
            long misses = Text.stat(wire, "get_misses");

            Text.setAll(wire, List.of("a", "b"), "x");
            assertThat(Text.get(wire, "a", "b", "c")).hasSize(2);

            assertThat(Text.stat(wire, "get_hits")).isEqualTo(hits + 2);
            assertThat(Text.stat(wire, "get_misses")).isEqualTo(misses + 1);
        }
    }

    @ParameterizedTest
    @EnumSource(names = {"NODE", "ROUTER_OVER_NODES"})
    void flushedItemsCountAsReclaimedButNotAsExpired(Target target) {
        try (Wire wire = target.connectToEmptyCache();
                Resp resp = new Resp(target.connectResp())) {
            assertThat(wire.ask("stats reset")).isEqualTo("RESET");
            Text.setAll(wire, Text.keys("key", 20), "x");
            assertThat(wire.ask("flush_all")).isEqualTo("OK");

            // A router's own items on its nodes are flushed too.
            assertThat(Text.stat(wire, "reclaimed")).isBetween(20L, target == Target.NODE ? 20L : 30L);
            assertThat(resp.call("INFO", "stats").text()).contains("expired_keys:0\r\n");
        }
    }

    @Test
    void aNodeReportsItsItemsAndMemory() {
        try (Wire wire = Target.NODE.connect()) {
            assertThat(Text.stats(wire, "stats"))
                    .containsEntry("limit_maxbytes", Integer.toString(64 << 20))
                    .containsEntry("threads", "2")
                    .containsKeys(
                            "curr_items",
                            "total_items",
                            "bytes",
                            "evictions",
                            "bytes_read",
                            "bytes_written",
                            "rusage_user",
                            "rusage_system",
                            "cmd_flush",
                            "cmd_touch",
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
        }
    }
}
