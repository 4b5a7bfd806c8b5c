package dev.larder.acceptance.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import dev.larder.acceptance.fixture.Http;
import dev.larder.acceptance.fixture.Ports;
import dev.larder.acceptance.fixture.Program;
import dev.larder.acceptance.fixture.ServerProcess;
import dev.larder.acceptance.fixture.Text;
import dev.larder.acceptance.fixture.Wire;
import dev.larder.acceptance.operations.Identity;
import dev.larder.acceptance.resp.Resp;
import dev.larder.acceptance.streaming.Streamed;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The wiring of backups, direct moves and planned stops. The simulation tries them under faults. */
class BackupsTest {
    private static final String FLAGS = Testbed.PATIENT + " --interval 1h";
    private static final String BIG = "b".repeat(3_000_000);

    @AutoClose
    private final Testbed bed = new Testbed();

    private final int respPort = Ports.free();
    private final Ledger ledger = new Ledger(300);

    @Test
    void aStoppedNodeCostsNoRequestAndAKilledOneNoKey() {
        List<ServerProcess> nodes = Stream.generate(() -> bed.own(ServerProcess.node("-t", "2", "-m", "128")))
                .limit(3)
                .toList();
        RouterProcess router = bed.router(nodes, FLAGS + " --backups 1 -I 4m --resp-port " + respPort);
        Admin admin = router.admin();
        Wire wire = bed.own(router.connect());
        Wire busy = bed.own(router.connect());
        awaitBackups(admin, 3);
        ledger.fill(wire);
        List<String> keys = Text.keys("odd", 8);
        Map<String, String> tokens =
                keys.stream().collect(Collectors.toMap(key -> key, key -> writeEveryWay(wire, key)));

        Resp resp = bed.own(new Resp(new Wire(respPort)));
        String script = resp.call("SCRIPT", "LOAD", "return redis.call('zcard', KEYS[1])")
                .text();
        keys.forEach(key -> writeCollections(resp, key));

        try (var _ = Traffic.gentle(List.of(() -> {
            IntStream.range(0, 10).forEach(key -> ledger.write(busy, key));
            ledger.verifyAll(busy);
        }))) {
            nodes.getFirst().stop();
            nodes.getFirst().restart();
            admin.await("the node is down or back", _ -> router.log().contains("node node0 is back"));
            awaitBackups(admin, 3);
        }
        keys.forEach(key -> resp.call("ZADD", key + ":large", "0", "later"));
        assertThat(resp.ask("DBSIZE"))
                .as("without the backups")
                .isEqualTo(":" + resp.scanAll("*").size());
        nodes.get(1).kill();
        ledger.verifyAll(wire);
        admin.awaitState("node1", "down");
        admin.await(
                "the backups are rebuilt",
                cluster -> cluster.at("/backups/short_share").asDouble() == 0);
        nodes.get(2).kill();

        ledger.verifyAll(wire);
        keys.forEach(key -> assertKeptEveryWay(wire, key, tokens.get(key)));
        assertThat(keys)
                .allSatisfy(key -> assertThat(resp.ask("EVALSHA", script, "1", key + ":large")
                                + resp.ask("HGET", key + ":small", "f"))
                        .isEqualTo(":5001$v"));
        assertThat(Http.get(admin.port(), "/metrics").body())
                .contains("larder_router_backups 1", "larder_router_backups_short_ratio 1");
        assertThat(router.log()).contains("node node0 is stopping", "node node1 is down: it refuses connections");
    }

    private static void writeCollections(Resp resp, String key) {
        resp.call("HSET", key + ":small", "f", "v");
        resp.call(Stream.concat(
                        Stream.of("ZADD", key + ":large"),
                        Text.keys("member", 5000).stream().flatMap(member -> Stream.of("1", member)))
                .toArray(String[]::new));
    }

    /** Returns the CAS token of the counter. */
    private static String writeEveryWay(Wire wire, String key) {
        assertThat(wire.ask("ma " + key + ":n N0 J40")).isEqualTo("HD");
        assertThat(wire.ask("incr " + key + ":n 2")).isEqualTo("42");
        assertThat(wire.ask("touch " + key + ":n 5000")).isEqualTo("TOUCHED");
        assertThat(wire.ask("mg " + key + ":lease N600")).isEqualTo("HD W");
        assertThat(Text.set(wire, key + ":gone", "x")).isEqualTo("STORED");
        assertThat(wire.ask("delete " + key + ":gone")).isEqualTo("DELETED");
        assertThat(Streamed.upload(wire, "sset " + key + ":big 0 0", BIG)).isEqualTo("STORED");
        return wire.ask("mg " + key + ":n c").substring("HD c".length());
    }

    private static void assertKeptEveryWay(Wire wire, String key, String token) {
        assertThat(Long.parseLong(wire.ask("mg " + key + ":n t").substring("HD t".length())))
                .isBetween(4500L, 5000L);
        assertThat(Text.get(wire, key + ":n", key + ":gone")).isEqualTo(Map.of(key + ":n", "42"));
        assertThat(wire.ask("cas " + key + ":n 0 0 1 " + token + "\r\n7")).isEqualTo("STORED");
        assertThat(wire.ask("mg " + key + ":lease N600")).isEqualTo("HD Z");
        assertThat(BIG.equals(Text.get(wire, key + ":big").get(key + ":big")))
                .as("the streamed value")
                .isTrue();
    }

    @Test
    @Tag("long")
    void aWarmRestartIsAwaitedAndAReloadTurnsBackupsOnOverTlsAndLogins(@TempDir Path folder) throws IOException {
        Identity authority = Identity.authority("authority");
        Path users = Files.writeString(folder.resolve("users"), "router:quince\n");
        String[] tls = authority.issue("node").serverFlags("ssl_ca_cert=" + authority.certificate());
        List<ServerProcess> nodes = Stream.of("a", "b")
                .map(name -> bed.own(ServerProcess.node(Stream.concat(
                                Stream.of(tls), Stream.of("-t", "1", "-Y", "" + users, "-e", "" + folder.resolve(name)))
                        .toArray(String[]::new))))
                .toList();
        Path config = Files.writeString(folder.resolve("router.yaml"), "down-after: 10s\nrestart-wait: 2m\n");
        RouterProcess router = bed.router(
                nodes,
                "--timeout 10s --interval 1h --resp-port " + respPort,
                "--config",
                "" + config,
                "--node-auth-file",
                "" + users,
                "--node-ca",
                "" + authority.certificate());
        Wire wire = bed.own(router.connect());
        ledger.fill(wire);
        Resp resp = bed.own(new Resp(new Wire(respPort)));
        List<String> keys = Text.keys("odd", 8);
        keys.forEach(key -> writeCollections(resp, key));
        router.admin().awaitSettled(2);

        nodes.getFirst().stop();
        assertThat(router.admin().states()).containsEntry("node0", "restarting");
        nodes.getFirst().restart();
        router.admin().awaitSettled(2);

        Files.writeString(config, "down-after: 10s\nbackups: 1\n");
        router.signal("HUP");
        awaitBackups(router.admin(), 2);
        nodes.getLast().kill();

        ledger.verifyAll(wire);
        assertThat(keys)
                .allSatisfy(key -> assertThat(resp.ask("ZCARD", key + ":large") + resp.ask("HLEN", key + ":small"))
                        .isEqualTo(":5000:1"));
        assertThat(router.log()).doesNotContain("node node0 is down", "quince");
    }

    @Test
    void backupsAreRefusedWithTheReasonWhereTheyCannotWork() {
        String stock = "stock=" + bed.memcached().address();
        assertRefused("stock is a memcached", "--nodes", stock);
        assertRefused("--partition adaptive", "--nodes", stock, "--partition", "even");
        assertRefused("--scheme spread or central", "--nodes", stock + "@a", "--scheme", "snoop", "--rack", "a");
    }

    private static void assertRefused(String reason, String... flags) {
        List<String> command = Program.larder("router", Ports.free(), "-t", "1", "--backups", "1");
        Collections.addAll(command, flags);
        try (var router = new Program(command)) {
            assertThat(router.awaitExit()).isNotZero();
            assertThat(router.output()).contains("--backups needs", reason);
        }
    }

    private static void awaitBackups(Admin admin, int nodes) {
        admin.await(
                "every key has its backup",
                cluster -> cluster.path("nodes").size() == nodes
                        && Admin.isSettled(cluster)
                        && cluster.at("/backups/wanted").asInt() == 1
                        && cluster.at("/backups/short_share").asDouble() == 0);
    }
}
