package dev.larder.acceptance;

import static dev.larder.acceptance.fixture.Wire.CRLF;
import static org.assertj.core.api.Assertions.assertThat;

import dev.larder.acceptance.binary.Opcode;
import dev.larder.acceptance.binary.Packet;
import dev.larder.acceptance.fixture.Footprint;
import dev.larder.acceptance.fixture.Poll;
import dev.larder.acceptance.fixture.Ports;
import dev.larder.acceptance.fixture.ServerProcess;
import dev.larder.acceptance.fixture.Text;
import dev.larder.acceptance.fixture.Wire;
import dev.larder.acceptance.resp.Resp;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Clients that write everything before they read. A write that blocks has no timeout, so each test has one. */
@Timeout(value = 120, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class LongPipelineTest {
    private static final String TOO_LONG = "pipeline too long: the server buffers 56 MiB";
    private static final String KIBIBYTE = "v".repeat(1024);
    private static final int MEMORY_MIB = 32;
    private static final List<ServerProcess> SERVERS = new ArrayList<>();

    enum Front {
        NODE,
        ROUTER;

        ServerProcess server() {
            return this == NODE ? SERVERS.getFirst() : SERVERS.getLast();
        }

        Wire connectResp() {
            return new Wire(server().respPort());
        }
    }

    @BeforeAll
    static void start() {
        SERVERS.add(ServerProcess.node("-t", "2", "-m", "" + MEMORY_MIB, "--resp-port", "" + Ports.free()));
        SERVERS.add(ServerProcess.router(
                List.of(SERVERS.getFirst()),
                "-t",
                "2",
                "--timeout",
                "10s",
                "--down-after",
                "30s",
                "--resp-port",
                "" + Ports.free()));
    }

    @AfterAll
    static void stop() {
        SERVERS.forEach(ServerProcess::close);
    }

    @ParameterizedTest
    @EnumSource
    void fiftyThousandPairsOfSetAndGetAreAnsweredInOrder(Front front) {
        try (Wire wire = front.connectResp()) {
            send(wire, 50_000, i -> resp("SET", "pair" + i % 1000, value(i)) + resp("GET", "pair" + i % 1000));
            wire.halfClose();

            expect(wire, 50_000, i -> "+OK\r\n$1024\r\n" + value(i) + CRLF);
            assertThat(wire.readToEnd()).isEmpty();
        }
    }

    @ParameterizedTest
    @EnumSource
    void repliesMayBeFarLongerThanTheLimit(Front front) {
        String key = "k".repeat(60);
        String value = "v".repeat(300);
        try (Wire wire = front.server().connect()) {
            assertThat(Text.set(wire, key, value)).isEqualTo("STORED");
            send(wire, 300_000, _ -> "mg " + key + " v" + CRLF);

            expect(wire, 300_000, _ -> "VA 300" + CRLF + value + CRLF);
            assertThat(wire.ask("mn")).isEqualTo("MN");
        }
    }

    @ParameterizedTest
    @EnumSource
    void requestsMayBeFarLongerThanTheLimitIfTheirRepliesAreShort(Front front) {
        String opaque = " O" + "o".repeat(30) + " k" + "k".repeat(200);
        String request = "ms " + "k".repeat(200) + " 1024 O" + "o".repeat(30) + " k" + CRLF + KIBIBYTE + CRLF;
        try (Wire wire = front.server().connect()) {
            send(wire, 100_000, _ -> request);

            expect(wire, 100_000, _ -> "HD" + opaque + CRLF);
        }
    }

    @ParameterizedTest
    @EnumSource
    void pastTheLimitTheRequestsThatRanAreAnsweredAndThenComesAnError(Front front) {
        try (Wire wire = front.connectResp();
                Resp other = new Resp(front.connectResp())) {
            other.call("DEL", "ran");
            send(wire, 100_000, _ -> resp("ECHO", KIBIBYTE) + resp("INCR", "ran"));

            int counted = 0;
            String line = wire.readLine();
            for (; !line.startsWith("-"); line = wire.readLine()) {
                if (line.startsWith(":")) {
                    assertThat(line).isEqualTo(":" + ++counted);
                } else {
                    assertThat(wire.read(1026)).isEqualTo(KIBIBYTE + CRLF);
                }
            }
            assertThat(line).startsWith("-ERR " + TOO_LONG);
            assertThat(wire.readToEnd()).isEmpty();
            assertThat(other.ask("GET", "ran")).isEqualTo("$" + counted);
        }
    }

    @ParameterizedTest
    @EnumSource
    @Tag("long")
    void clientsOfAllProtocolsShareTheLimitAndTheProcessStaysWithinItsBound(Front front) throws Exception {
        ServerProcess server = front.server();
        List<Callable<String>> clients = List.of(
                () -> overflow(server.connect(), Text.setCommand("shared", KIBIBYTE) + "get shared" + CRLF),
                () -> overflow(
                        server.connect(),
                        Packet.store(Opcode.SET, "shared", KIBIBYTE).encode()
                                + Packet.of(Opcode.GET, "shared").encode()),
                () -> overflow(front.connectResp(), resp("SET", "shared", KIBIBYTE) + resp("GET", "shared")));
        try (var threads = Executors.newFixedThreadPool(clients.size());
                Wire polite = server.connect()) {
            long shed = Text.stat(polite, "shed_connections");
            for (Future<String> replies : threads.invokeAll(clients)) {
                assertThat(replies.get()).contains(TOO_LONG);
            }

            assertThat(Text.stat(polite, "shed_connections")).isEqualTo(shed + clients.size());
            Poll.until("all buffers are given back", () -> Text.stat(polite, "read_buf_bytes") == 0);
        }
        assertThat(server.log()).doesNotContain("\tat ");
        assertThat(Footprint.of(server).peakResidentMib())
                .isLessThanOrEqualTo(Footprint.documentedBoundMib(front == Front.NODE ? MEMORY_MIB : 0, 2, 10));
    }

    /** Returns the last of what the server sent before it closed. */
    private static String overflow(Wire wire, String request) {
        try (wire) {
            send(wire, 100_000, _ -> request);
            String replies = wire.readToEnd();
            return replies.substring(Math.max(0, replies.length() - 200));
        }
    }

    private static String resp(String... words) {
        return Resp.encode(List.of(words));
    }

    private static String value(int number) {
        return (number + KIBIBYTE).substring(0, KIBIBYTE.length());
    }

    private static void send(Wire wire, int count, IntFunction<String> request) {
        for (int from = 0; from < count; from += 1000) {
            wire.send(thousand(from, request));
        }
    }

    private static void expect(Wire wire, int count, IntFunction<String> reply) {
        for (int from = 0; from < count; from += 1000) {
            String expected = thousand(from, reply);
            assertThat(wire.read(expected.length()).equals(expected))
                    .as("the thousand replies from number %d on", from)
                    .isTrue();
        }
    }

    private static String thousand(int from, IntFunction<String> text) {
        return IntStream.range(from, from + 1000).mapToObj(text).collect(Collectors.joining());
    }
}
