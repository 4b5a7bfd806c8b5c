package dev.larder.acceptance.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import dev.larder.acceptance.fixture.Poll;
import dev.larder.acceptance.fixture.Ports;
import dev.larder.acceptance.fixture.Program;
import dev.larder.acceptance.fixture.ServerProcess;
import dev.larder.acceptance.fixture.Text;
import dev.larder.acceptance.fixture.Wire;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collections;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ScalingTest {
    private static final String FLAGS = Testbed.PATIENT
            + " --interval 300ms --autoscale --min-nodes 1 --max-nodes 2"
            + " --scale-up-above 100 --scale-down-below 20 --scale-after 300ms --scale-cooldown 500ms";

    @AutoClose
    private final Testbed bed = new Testbed();

    @Test
    void aStandbyNodeJoinsUnderLoadAndLeavesWhenItEnds() {
        ServerProcess standby = bed.memcached();
        RouterProcess router = bed.router(bed.memcached(1), FLAGS, "--standby", standby.address());
        growsAndShrinks(router.admin(), bed.own(router.connect()));
        assertThat(router.admin().get("decisions").toString()).contains(standby.address());
    }

    @Test
    @Tag("long")
    void theOperatorsCommandsStartAndStopNodesWithoutAShell(@TempDir Path folder) {
        ServerProcess spare = bed.memcached();
        RouterProcess router = bed.router(
                bed.memcached(1),
                FLAGS,
                "--start-command",
                "echo " + spare.address(),
                "--stop-command",
                "touch " + folder + "/$HOME;{address}");
        growsAndShrinks(router.admin(), bed.own(router.connect()));
        Poll.until("the stop command runs", () -> Files.exists(folder.resolve("$HOME;" + spare.address())));
    }

    @Test
    @Tag("long")
    void upStartsAndStopsLocalNodes() {
        int port = Ports.free();
        var admin = new Admin(Ports.free());
        List<String> command = Program.larder("up", port, (FLAGS + " --nodes 1 --resp-port 0").split(" ", -1));
        Collections.addAll(
                command,
                "--http-port",
                "" + admin.port(),
                "--state-dir",
                Program.newDirectory("state").toString());
        Program up = bed.own(new Program(command));
        up.await("it is up", () -> up.output().contains("Larder is up"));
        growsAndShrinks(admin, bed.own(new Wire(port)));
        up.await("the drained node's process ends", () -> up.descendants().size() == 1);
    }

    @Test
    void theAddressesOfADnsNameBecomeNodes() {
        ServerProcess found = bed.memcached();
        RouterProcess router = bed.router(
                bed.memcached(1), Testbed.PATIENT + " --interval 300ms --discover localhost:" + found.port());
        router.admin()
                .await(
                        "the address is an active node",
                        cluster -> cluster.path("nodes")
                                .valueStream()
                                .anyMatch(node -> node.path("address").asText().equals(found.address())
                                        && node.path("state").asText().equals("active")));
        Text.setAll(bed.own(router.connect()), Text.keys("key", 100), "value");
        assertThat(Testbed.keysOn(found, "key")).isNotEmpty();
    }

    private static void growsAndShrinks(Admin admin, Wire wire) {
        var ledger = new Ledger(200);
        ledger.fill(wire);
        try (var _ = Traffic.of(() -> ledger.verifyAll(wire))) {
            admin.awaitSettled(2);
        }
        admin.awaitSettled(1);
        ledger.verifyAll(wire);
    }
}
