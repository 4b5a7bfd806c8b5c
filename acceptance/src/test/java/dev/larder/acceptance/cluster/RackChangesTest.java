package dev.larder.acceptance.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import dev.larder.acceptance.fixture.Poll;
import dev.larder.acceptance.fixture.Ports;
import dev.larder.acceptance.fixture.Program;
import dev.larder.acceptance.fixture.ServerProcess;
import dev.larder.acceptance.fixture.Text;
import dev.larder.acceptance.fixture.Wire;
import dev.larder.client.Cache;
import dev.larder.client.LarderClient;
import dev.larder.client.Placement;
import dev.larder.client.Ttl;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Racks that die, fill up or grow, and schemes that change. */
class RackChangesTest {
    private static final List<String> KEYS = Text.keys("key", 30);

    @AutoClose
    private final RackBed racks = new RackBed();

    @AutoClose
    private final Testbed bed = new Testbed();

    @ParameterizedTest
    @ValueSource(strings = {"snoop", "directory"})
    void aDeadRackCostsOnlyWhatItHeld(String scheme) {
        List<Cache<String>> caches = racks.withStockRacks(3).caches(scheme);
        KEYS.forEach(key -> caches.get(0).set(key, "kept", Ttl.none()));
        caches.get(2).set("lost", "old", Ttl.none());

        racks.node("c").kill();

        assertThat(caches.get(1).getAll(KEYS)).hasSameSizeAs(KEYS);
        Poll.until(
                "its key is a miss",
                () -> RackBed.succeeds(
                        () -> assertThat(caches.get(1).get("lost")).isEmpty()));
        assertThat(caches.get(2).add("lost", "new", Ttl.none())).isTrue();
        assertThat(caches.get(0).get("lost")).hasValue("new");
        assertThat(caches.get(2).getAll(KEYS)).hasSameSizeAs(KEYS);
    }

    @Test
    void replicatedServesThroughADeadRackAndRefillsIt() {
        List<Cache<String>> caches = racks.withStockRacks(3).caches("replicated");
        KEYS.forEach(key -> caches.get(0).set(key, "1", Ttl.none()));

        racks.node("c").kill();
        assertThat(caches).allSatisfy(cache -> assertThat(cache.getAll(KEYS)).hasSameSizeAs(KEYS));
        KEYS.forEach(key -> assertThat(caches.get(2).increment(key, 1)).hasValue(2));
        racks.node("c").restart();

        Wire refilled = racks.direct("c");
        Poll.until("the rack is refilled", () -> Text.get(refilled, KEYS).size() == KEYS.size());
        assertThat(Text.get(refilled, KEYS).values()).containsOnly("2");
    }

    @Test
    void changingSchemeThereAndBackShowsNoOldValue() {
        racks.withStockRacks(2);
        for (String scheme : "spread snoop spread central replicated directory snoop directory spread".split(" ", -1)) {
            try (LarderClient client = stampingClient(scheme)) {
                Cache<String> cache = RackBed.strings(client);
                assertThat(cache.getAll(KEYS)).as(scheme).isEmpty();
                KEYS.forEach(key -> cache.set(key, scheme, Ttl.none()));
            }
        }
    }

    @ParameterizedTest
    @CsvSource({"spread,snoop", "snoop,spread"})
    void theOlderOfTwoSchemesGivesWay(String before, String after) {
        racks.withStockRacks(2);
        Cache<String> older = RackBed.strings(stampingClient(before));
        KEYS.forEach(key -> older.set(key, "old", Ttl.none()));

        Cache<String> newer = RackBed.strings(stampingClient(after));

        Poll.until("the older one stops", () -> !RackBed.succeeds(() -> older.get("key0")));
        assertThat(newer.getAll(KEYS)).isEmpty();
        KEYS.forEach(key -> newer.set(key, "new", Ttl.none()));
        assertThat(newer.getAll(KEYS)).hasSameSizeAs(KEYS);
    }

    /** No command waits for a node that the scheme leaves empty, so this does. Spread leaves none, and needs no stamp. */
    private LarderClient stampingClient(String scheme) {
        LarderClient client = racks.client(racks.placement(scheme).inRack("a"));
        if (!scheme.equals("spread")) {
            for (Wire node : List.of(bed.own(racks.backbone().connect()), racks.direct("a"), racks.direct("b"))) {
                Poll.until(
                        "every node is stamped",
                        () -> Text.get(node, "~larder~layout").toString().contains(scheme));
            }
        }
        return client;
    }

    @Test
    void aFullRacksNewKeysGoToOneWithRoom() {
        racks.withRack(ServerProcess.memcached("-m", "4")).withStockRacks(1);
        List<Cache<String>> caches = racks.caches("snoop");
        Wire roomy = racks.direct("b");
        String value = "x".repeat(50_000);
        var count = new AtomicInteger();

        Poll.until("a key lands in the other rack", () -> {
            String key = "key" + count.incrementAndGet();
            caches.getFirst().set(key, value, Ttl.none());
            return !Text.get(roomy, key).isEmpty();
        });

        assertThat(count.get()).as("keys before the rack was full").isGreaterThan(20);
        assertThat(caches).allMatch(cache -> cache.get("key" + count).equals(Optional.of(value)));
    }

    @Test
    void withoutOverflowAFullRackEvicts() {
        racks.withRack(ServerProcess.memcached("-m", "4")).withStockRacks(1);
        Cache<String> keeping =
                RackBed.strings(racks.client(Placement.snoop().withoutOverflow().inRack("a")));
        Cache<String> spilling = RackBed.strings(racks.client(Placement.snoop().inRack("a")));
        Wire roomy = racks.direct("b");
        String value = "x".repeat(50_000);
        var count = new AtomicInteger();

        Poll.until("the other client's keys overflow, and have for a while", () -> {
            int number = count.incrementAndGet();
            spilling.set("spilt" + number, value, Ttl.none());
            keeping.set("kept" + number, value, Ttl.none());
            return !Text.get(roomy, "spilt" + Math.max(1, number - 10)).isEmpty();
        });

        assertThat(Testbed.keysOn(racks.node("b"), "kept")).isEmpty();
    }

    @Test
    void theLongestRuleThatCoversThisHostNamesItsRack() {
        racks.withStockRacks(2);
        Placement placement = Placement.snoop().withRackRules("127.0.0.0/8=a", "127.0.0.1/32=b");
        // The rules place the backbone's node too, so it is left out.
        try (LarderClient client = LarderClient.builder(
                        racks.members().subList(1, 3).toArray(String[]::new))
                .placement(placement)
                .build()) {
            RackBed.strings(client).set("key", "value", Ttl.none());
        }

        assertThat(Text.get(racks.direct("b"), "key")).containsEntry("key", "value");
    }

    @Test
    void theEnvironmentNamesARoutersRack() {
        racks.withStockRacks(2);
        int port = Ports.free();
        List<String> command = new ArrayList<>(List.of("env", "LARDER_RACK=b"));
        command.addAll(Program.larder("router", port, "--scheme", "snoop", "--partition", "even", "-t", "1"));
        Collections.addAll(command, "--nodes", String.join(",", racks.members()));
        bed.own(new Program(command)).await("the router listens", () -> Ports.accepts(port));
        Wire router = bed.own(new Wire(port));

        Poll.until("it takes writes", () -> Text.set(router, "key", "value").equals("STORED"));

        assertThat(Text.get(racks.direct("b"), "key")).containsEntry("key", "value");
        assertThat(Text.stat(router, "larder_bytes_within_rack")).isPositive();
        assertThat(Text.stat(router, "larder_requests_across_racks")).isPositive();
        assertThat(RackBed.strings(racks.client(Placement.snoop().inRack("a"))).get("key"))
                .hasValue("value");
    }

    @Test
    void anAdaptiveRackGainsANodeAndLosesOneWithNoKeyLost() {
        racks.withStockRacks(2);
        String flags = "--scheme snoop %s --etcd %s --nodes %s --rack "
                .formatted(Testbed.PATIENT, bed.etcd().url(), String.join(",", racks.members()));
        List<RouterProcess> routers = Stream.of("a", "b")
                .map(rack -> bed.own(new RouterProcess(List.of((flags + rack).split(" ", -1)))))
                .toList();
        routers.forEach(RouterProcess::awaitServing);
        Wire inA = bed.own(routers.getFirst().connect());
        Wire inB = bed.own(routers.getLast().connect());
        var ledger = new Ledger(200);
        ledger.fill(inA);
        ServerProcess added = bed.memcached();
        Admin admin = routers.getLast().admin();

        try (var _ = Traffic.of(() -> {
            ledger.verifyAll(inB);
            ledger.write(inB, 7);
            ledger.write(inA, 7);
        })) {
            admin.add("added=" + added.address() + "@a");
            admin.awaitSettled(3);
            admin.drain("a");
            admin.awaitSettled(2);
        }

        ledger.verifyAll(inA);
        ledger.verifyAll(inB);
        assertThat(Testbed.keysOn(added, Ledger.PREFIX)).hasSize(200);
    }
}
