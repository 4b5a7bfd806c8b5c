package dev.larder.acceptance.cluster;

import static dev.larder.acceptance.cluster.ClusterCommandTest.cluster;
import static org.assertj.core.api.Assertions.assertThat;

import dev.larder.acceptance.fixture.Poll;
import dev.larder.acceptance.fixture.Ports;
import dev.larder.acceptance.fixture.ServerProcess;
import dev.larder.acceptance.fixture.Text;
import dev.larder.acceptance.fixture.Wire;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Changes that cannot go on, or that the operator should think about again. */
class StuckMoveTest {
    private static final String NO_BALANCING = " --interval 1h";

    @AutoClose
    private final Testbed bed = new Testbed();

    private final List<String> keys = Text.keys("key", 300);

    @Test
    void aFailoverNeedsNoListingAndADrainThatNeedsOneSaysWhy() throws IOException {
        List<ServerProcess> nodes = List.of(bed.memcached(), bed.memcachedWith("-X"), bed.memcached());
        nodes.forEach(node -> Text.setAll(bed.own(node.connect()), keys, "old"));
        ScriptedMemcached slow = bed.own(new ScriptedMemcached(nodes.get(2))).neverAnsweringListings();
        ScriptedMemcached doomed = bed.own(new ScriptedMemcached(nodes.get(0))).neverAnsweringListings();
        String members = "slow=%s,unlisted=%s,doomed=%s"
                .formatted(slow.address(), nodes.get(1).address(), doomed.address());
        RouterProcess router = bed.launchRouter(members, "--timeout 10s --down-after 1s" + NO_BALANCING)
                .awaitServing();
        Admin admin = router.admin();
        Wire wire = bed.own(router.connect());
        Text.setAll(wire, keys, "new");

        nodes.getFirst().kill();
        Poll.until(
                "every key can be written",
                () -> keys.stream()
                        .allMatch(key -> Text.set(wire, "other" + key, "1").equals("STORED")));
        assertThat(Text.get(wire, keys).values()).doesNotContain("old");

        admin.drain("unlisted");
        admin.awaitProblem("draining unlisted cannot begin", "-X");
        admin.cancel("unlisted");
        admin.await("the problem is gone", cluster -> !cluster.hasNonNull("problem"));
        assertThat(admin.states()).containsEntry("unlisted", "active");
    }

    @Test
    void aFailoverWithNoNodeToTakeOverIsAProblemUntilTheNodeIsBack() {
        ServerProcess only = bed.memcached();
        RouterProcess router = bed.router(List.of(only), "--timeout 10s --down-after 1s");

        only.kill();
        router.admin().awaitProblem("no other node can take over from node0", "connection refused");
        only.restart();

        router.admin().await("the problem is gone", cluster -> !cluster.hasNonNull("problem"));
    }

    @Test
    @Tag("long")
    void aMoveThatFailsIsOneProblemOnEveryRouterUntilItGoesOn() throws IOException {
        ScriptedMemcached source = bed.own(new ScriptedMemcached(bed.memcached()));
        String flags = Testbed.PATIENT + NO_BALANCING + " --etcd " + bed.etcd().url();
        List<RouterProcess> routers = List.of(
                bed.launchRouter("source=" + source.address(), flags),
                bed.launchRouter("source=" + source.address(), flags));
        routers.forEach(RouterProcess::awaitServing);
        Wire wire = bed.own(routers.getFirst().connect());
        Text.setAll(wire, keys, "value");
        source.refuseListings(true);

        routers.getFirst().admin().add(Testbed.member(1, bed.memcached()));

        routers.forEach(router -> router.admin().awaitProblem("cannot list node source", "no listing today"));
        long attempts = source.listingsAskedFor();
        assertThat(cluster(routers.getLast(), "status")).containsPattern("Problem: .*no listing today");
        Poll.until("it has been tried again", () -> source.listingsAskedFor() > attempts);
        assertThat(routers.getFirst().log() + routers.getLast().log()).containsOnlyOnce("no listing today");
        assertThat(Text.get(wire, keys)).containsOnlyKeys(keys);

        source.refuseListings(false);
        for (RouterProcess router : routers) {
            router.admin().awaitSettled(2);
            router.admin().await("the problem is gone", cluster -> !cluster.hasNonNull("problem"));
        }
    }

    @Test
    void cancellingAnAddOrADrainBringsBackTheKeysThatHadMoved() throws IOException {
        List<ServerProcess> nodes = bed.memcached(3);
        ScriptedMemcached first = bed.own(new ScriptedMemcached(nodes.get(0)));
        RouterProcess router = bed.launchRouter(
                        "node0=" + first.address() + "," + Testbed.member(1, nodes.get(1)),
                        Testbed.PATIENT + NO_BALANCING)
                .awaitServing();
        Admin admin = router.admin();
        Wire wire = bed.own(router.connect());
        var ledger = new Ledger(500);
        ledger.fill(wire);
        List<String> held = Testbed.keysOn(nodes.get(0), Ledger.PREFIX);
        first.refuseListings(true);

        admin.add(Testbed.member(2, nodes.get(2)));
        admin.awaitProblem("cannot list node node0");
        ledger.fill(wire);
        assertThat(Testbed.keysOn(nodes.get(2), Ledger.PREFIX)).isNotEmpty();
        assertThat(cluster(router, "cancel", "node2")).startsWith("Cancelled.");
        admin.awaitSettled(2);
        ledger.verifyAll(wire);

        admin.drain("node0");
        admin.awaitProblem("cannot list node node0");
        ledger.fill(wire);
        assertThat(Testbed.keysOn(nodes.get(0), Ledger.PREFIX)).isEmpty();
        admin.cancel("node0");
        admin.awaitSettled(2);
        ledger.verifyAll(wire);

        assertThat(Testbed.keysOn(nodes.get(0), Ledger.PREFIX)).containsExactlyInAnyOrderElementsOf(held);
        assertThat(admin.cluster().hasNonNull("problem")).isFalse();
        assertThat(admin.tryCancel("node0").statusCode()).isEqualTo(409);
        assertThat(admin.tryCancel("nobody").statusCode()).isEqualTo(404);
    }

    @Test
    void aCancelledMoveThatCannotBeUndoneEndsWithMissesAndNoOldValue() throws IOException {
        ScriptedMemcached source = bed.own(new ScriptedMemcached(bed.memcached()));
        RouterProcess router = bed.launchRouter("source=" + source.address(), Testbed.PATIENT + NO_BALANCING)
                .awaitServing();
        Admin admin = router.admin();
        Wire wire = bed.own(router.connect());
        Text.setAll(wire, keys, "old");
        source.refuseListings(true);
        admin.add("unlisted=" + bed.memcachedWith("-X").address());
        admin.awaitProblem("cannot list node source");
        Text.setAll(wire, keys, "new");

        admin.cancel("unlisted");
        admin.awaitSettled(1);

        assertThat(Text.get(wire, keys).values()).hasSizeLessThan(keys.size()).containsOnly("new");
        assertThat(admin.get("decisions").toString()).contains("cannot be undone in full");
        assertThat(admin.cluster().hasNonNull("problem")).isFalse();
    }

    @Test
    void addingADeadPortAndDrainingIntoFullNodesGiveWarnings() {
        List<ServerProcess> nodes = List.of(bed.memcachedWith("-m", "8"), bed.memcachedWith("-m", "8"));
        RouterProcess router = bed.router(nodes, Testbed.PATIENT + NO_BALANCING);
        Admin admin = router.admin();

        assertThat(cluster(router, "add", "typo=" + Ports.address(Ports.free()), "--no-wait"))
                .contains("Warning: ", "connection refused", "larder cluster cancel typo");
        admin.cancel("typo");
        admin.awaitSettled(2);
        assertThat(admin.tryAdd(Testbed.member(2, bed.memcached())).body()).contains("\"warning\":null");
        admin.awaitSettled(3);
        assertThat(admin.tryDrain("node2").body()).contains("\"warning\":null");
        admin.awaitSettled(2);

        Text.setAll(bed.own(router.connect()), Text.keys("key", 1000), "x".repeat(10_000));
        assertThat(admin.states()).isEqualTo(Map.of("node0", "active", "node1", "active"));
        assertThat(cluster(router, "drain", "node0", "--no-wait")).contains("Warning: ", "will evict keys");
    }
}
