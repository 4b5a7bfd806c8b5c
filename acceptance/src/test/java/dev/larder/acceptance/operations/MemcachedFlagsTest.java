package dev.larder.acceptance.operations;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.entry;

import dev.larder.acceptance.fixture.Ports;
import dev.larder.acceptance.fixture.Program;
import dev.larder.acceptance.fixture.Text;
import dev.larder.acceptance.fixture.Wire;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

class MemcachedFlagsTest {
    @ParameterizedTest
    @EnumSource
    void flushDumpAndShutdownCanBeWithheld(Role role) {
        try (Service service = role.start("-F", "-X");
                Wire wire = service.connect()) {
            assertThat(Text.set(wire, "k", "v")).isEqualTo("STORED");

            assertThat(wire.ask("flush_all")).isEqualTo("CLIENT_ERROR flush_all not allowed");
            assertThat(wire.ask("lru_crawler metadump all")).isEqualTo("ERROR metadump not allowed");
            assertThat(wire.ask("lru_crawler mgdump all")).isEqualTo("ERROR key dump not allowed");
            assertThat(wire.ask("stats cachedump 1 0")).isEqualTo("CLIENT_ERROR stats cachedump not allowed");
            assertThat(wire.ask("shutdown")).isEqualTo("SERVER_ERROR: shutdown not enabled");
            assertThat(Text.get(wire, "k")).containsEntry("k", "v");
        }
    }

    @ParameterizedTest
    @EnumSource
    void shutdownEndsOnlyTheProcessThatWasAsked(Role role) {
        try (Service service = role.start("-A");
                Wire wire = service.connect()) {
            assertThat(wire.ask("shutdown sideways")).isEqualTo("CLIENT_ERROR invalid shutdown mode");
            wire.send("shutdown\r\n");

            assertThat(service.program().awaitExit()).isZero();
            assertThat(service.backing()).allMatch(node -> Ports.accepts(node.port()));
        }
    }

    @Test
    void withoutCasTokensAreZeroAndCasNeverStores() {
        try (Service node = Service.node("-C");
                Wire wire = node.connect()) {
            assertThat(Text.set(wire, "k", "v")).isEqualTo("STORED");

            assertThat(wire.ask("mg k c")).isEqualTo("HD c0");
            assertThat(wire.ask("cas k 0 0 1 0\r\nw")).isEqualTo("EXISTS");
            assertThat(wire.ask("gets k")).isEqualTo("VALUE k 0 1 0");
            assertThat(wire.readLine()).isEqualTo("v");
        }
    }

    @ParameterizedTest
    @EnumSource
    void anIdleConnectionIsClosedAndCounted(Role role) {
        try (Service service = role.start("-o", "idle_timeout=1");
                Wire idle = service.connect()) {
            assertThat(idle.readToEnd()).isEmpty();

            try (Wire wire = service.connect()) {
                assertThat(Text.stat(wire, "idle_kicks")).isPositive();
            }
        }
    }

    @Test
    void longFormsSetWhatTheShortOnesDo() {
        String flags = "--memory-limit=32 --conn-limit=77 --threads=2 --max-item-size=2m --listen-backlog=99"
                + " --disable-cas --disable-flush-all --disable-dumping --enable-shutdown --protocol=ascii --udp-port=0";
        try (Service node = Service.node(flags.split(" ", -1));
                Wire wire = node.connect()) {
            assertThat(Text.stats(wire, "stats settings"))
                    .contains(
                            entry("maxbytes", "33554432"),
                            entry("maxconns", "77"),
                            entry("num_threads", "2"),
                            entry("item_size_max", "2097152"),
                            entry("tcp_backlog", "99"),
                            entry("cas_enabled", "no"),
                            entry("flush_enabled", "no"),
                            entry("dump_enabled", "no"),
                            entry("shutdown_command", "yes"),
                            entry("binding_protocol", "ascii"));
        }
    }

    @Test
    void aNodeServesWithLockedMemoryLargePagesAndABacklog() {
        try (Service node = Service.node("-k", "-L", "-b", "55", "-m", "16");
                Wire wire = node.connect()) {
            assertThat(Text.set(wire, "k", "v")).isEqualTo("STORED");
            assertThat(Text.stats(wire, "stats settings")).containsEntry("tcp_backlog", "55");
        }
    }

    @Test
    void theVersionFlagPrintsOneLineAndExits() {
        assertThat(Program.run(Program.larder("server", Ports.free(), "-V")).lines())
                .last()
                .asString()
                .matches("larder \\d+\\.\\d+.*");
    }

    @Test
    void slabTuningIsAcceptedWithOneNotice() {
        try (Service node = Service.node("-f", "1.1", "-n", "64", "-o", "modern,no_modern,slab_chunk_max=16384");
                Wire wire = node.connect()) {
            assertThat(Text.set(wire, "k", "v")).isEqualTo("STORED");

            assertThat(node.log().lines().filter(line -> line.matches(".*(\\B-[fn]\\b|modern|slab_chunk_max).*")))
                    .singleElement()
                    .asString()
                    .contains("-f", "-n", "no_modern", "slab_chunk_max");
        }
    }

    @ParameterizedTest
    @CsvSource({"ext_path=values.bin:1G, extstore", "'modern,no_such_thing=1', no_such_thing"})
    void anOptionThatLarderLacksIsRefusedByName(String option, String name) {
        assertThat(Service.refusal(Program.larder("server", Ports.free(), "-o", option)))
                .contains(name);
    }

    @Test
    void aLowerMemoryLimitIsReportedAndHeld() {
        try (Service node = Service.node("-m", "64");
                Wire wire = node.connect()) {
            assertThat(wire.ask("cache_memlimit 16")).isEqualTo("OK");
            Text.setAll(wire, Text.keys("key", 3000), "x".repeat(10_000));

            assertThat(Text.stat(wire, "limit_maxbytes")).isEqualTo(16 << 20);
            assertThat(Text.stat(wire, "bytes")).isBetween(1L, 16L << 20);
        }
    }

    @Test
    void aRouterPassesAMemoryLimitToEachNode() {
        try (Service larder = Service.node("-m", "64");
                Service stock = Service.memcached();
                Service router = Service.router(larder.address() + "," + stock.address());
                Wire wire = router.connect()) {
            assertThat(wire.ask("cache_memlimit 32")).isEqualTo("OK");

            for (Service node : List.of(larder, stock)) {
                try (Wire direct = node.connect()) {
                    assertThat(Text.stat(direct, "limit_maxbytes")).isEqualTo(32 << 20);
                }
            }
        }
    }
}
