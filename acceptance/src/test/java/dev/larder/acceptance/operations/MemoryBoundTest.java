package dev.larder.acceptance.operations;

import static org.assertj.core.api.Assertions.assertThat;

import dev.larder.acceptance.fixture.Footprint;
import dev.larder.acceptance.fixture.Poll;
import dev.larder.acceptance.fixture.Ports;
import dev.larder.acceptance.fixture.ServerProcess;
import dev.larder.acceptance.fixture.Text;
import dev.larder.acceptance.fixture.Wire;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;

class MemoryBoundTest {
    private static final int MEMORY_MIB = 32;
    private static final int THREADS = 2;
    private static final int CONNECTIONS = 400;
    private static final String BIG = "b".repeat(1_000_000);

    @Test
    void aFullNodeStaysWithinItsBoundAndServesOthersAmongRudeClients() throws IOException {
        try (ServerProcess node = ServerProcess.node(flags("-m", "" + MEMORY_MIB));
                Wire wire = node.connect()) {
            Text.setAll(wire, Text.keys("filler", 400), "f".repeat(100_000));

            assertThat(peakMibAmongRudeClients(node, wire))
                    .isLessThanOrEqualTo(Footprint.documentedBoundMib(MEMORY_MIB, THREADS, CONNECTIONS));
        }
    }

    @Test
    void aRouterStaysWithinItsBoundAndServesOthersAmongRudeClients() throws IOException {
        try (ServerProcess node = ServerProcess.node("-t", "1", "-m", "64");
                ServerProcess router = ServerProcess.router(List.of(node), flags("--timeout", "10s"));
                Wire wire = router.connect()) {
            assertThat(peakMibAmongRudeClients(router, wire))
                    .isLessThanOrEqualTo(Footprint.documentedBoundMib(0, THREADS, CONNECTIONS));
        }
    }

    private static long peakMibAmongRudeClients(ServerProcess server, Wire polite) throws IOException {
        assertThat(Text.set(polite, "big", BIG)).isEqualTo("STORED");
        try (var rude = new RudeClients(server.port(), server.respPort())) {
            rude.neverRead(8, "big");
            rude.stopInMidValue(40);
            rude.dribble(10);
            rude.announceHugeLengths(5);
            rude.sayNothing(CONNECTIONS / 4);
            Poll.until("some connections are refused, and some shed", Duration.ofMinutes(1), () -> {
                rude.push();
                assertServed(polite, Long.toString(System.nanoTime()));
                return Text.stat(polite, "shed_connections") > 0 && Text.stat(polite, "rejected_connections") > 0;
            });
        }
        Poll.until("all buffers are given back", () -> Text.stat(polite, "read_buf_bytes") == 0);
        assertServed(polite, BIG);
        assertThat(server.log()).doesNotContain("\tat ");
        Footprint footprint = Footprint.of(server);
        System.out.println(footprint);
        return footprint.peakResidentMib();
    }

    private static void assertServed(Wire wire, String value) {
        assertThat(Text.set(wire, "polite", value)).isEqualTo("STORED");
        assertThat(value.equals(Text.get(wire, "polite").get("polite")))
                .as("a value of %d bytes is read back", value.length())
                .isTrue();
    }

    private static String[] flags(String... more) {
        return Service.with(more, "-t", "" + THREADS, "-c", "" + CONNECTIONS, "--resp-port", "" + Ports.free());
    }
}
