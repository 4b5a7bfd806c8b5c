package dev.larder.acceptance;

import static org.assertj.core.api.Assertions.assertThat;

import dev.larder.acceptance.fixture.Poll;
import dev.larder.acceptance.fixture.ServerProcess;
import dev.larder.acceptance.fixture.Text;
import dev.larder.acceptance.fixture.Wire;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class NodeLimitsTest {
    @Test
    void aPipelineLongerThanTheFairnessLimitRunsToItsEnd() {
        try (ServerProcess node = ServerProcess.node("-R", "2", "-t", "1");
                Wire wire = node.connect()) {
            wire.send("mg a q\r\n".repeat(100) + "mn\r\n".repeat(100));

            assertThat(wire.read(400)).isEqualTo("MN\r\n".repeat(100));
        }
    }

    @Test
    void connectionsOverTheLimitAreRefusedUntilOthersClose() {
        int limit = 40;
        List<Wire> wires = new ArrayList<>();
        try (ServerProcess node = ServerProcess.node("-c", "" + limit, "-t", "1")) {
            String reply = "MN";
            while (reply.equals("MN") && wires.size() <= limit) {
                wires.add(node.connect());
                reply = wires.getLast().ask("mn");
            }
            assertThat(reply).isEqualTo("ERROR Too many open connections");
            assertThat(wires.getLast().readToEnd()).isEmpty();
            assertThat(wires).hasSizeGreaterThan(limit / 2);
            assertThat(Text.stat(wires.getFirst(), "rejected_connections")).isPositive();

            wires.forEach(Wire::close);
            Poll.until("a new connection is served", () -> {
                try (Wire wire = node.connect()) {
                    return wire.ask("mn").equals("MN");
                }
            });
        } finally {
            wires.forEach(Wire::close);
        }
    }

    @Test
    void withEvictionOffAFullNodeRefusesWritesAndKeepsItsItems() {
        String value = "v".repeat(5000);
        try (ServerProcess node = ServerProcess.node("-m", "8", "-M");
                Wire wire = node.connect()) {
            int stored = 0;
            String reply = Text.set(wire, "key0", value);
            while (reply.equals("STORED") && stored < 4000) {
                stored++;
                reply = Text.set(wire, "key" + stored, value);
            }

            assertThat(reply).isEqualTo("SERVER_ERROR out of memory storing object");
            assertThat(stored * value.length()).isBetween(4 << 20, 8 << 20);
            assertThat(Text.get(wire, Text.keys("key", stored)).size()).isEqualTo(stored);
            assertThat(Text.stat(wire, "evictions")).isZero();
        }
    }

    @Test
    void aNodeFullOfSmallItemsStoresLargeOnes() {
        String large = "L".repeat(300_000);
        try (ServerProcess node = ServerProcess.node("-m", "8");
                Wire wire = node.connect()) {
            Text.setAll(wire, Text.keys("small", 60_000), "s".repeat(200));
            assertThat(Text.stat(wire, "evictions")).isPositive();

            for (String key : Text.keys("large", 40)) {
                assertThat(Text.set(wire, key, large)).isEqualTo("STORED");
                assertThat(large.equals(Text.get(wire, key).get(key)))
                        .as("%s is readable at once", key)
                        .isTrue();
            }
            assertThat(Text.stat(wire, "bytes")).isLessThanOrEqualTo(8 << 20);
        }
    }
}
