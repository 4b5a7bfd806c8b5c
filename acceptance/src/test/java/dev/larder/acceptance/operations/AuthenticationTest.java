package dev.larder.acceptance.operations;

import static org.assertj.core.api.Assertions.assertThat;

import dev.larder.acceptance.fixture.DebianPackage;
import dev.larder.acceptance.fixture.Http;
import dev.larder.acceptance.fixture.Ports;
import dev.larder.acceptance.fixture.Program;
import dev.larder.acceptance.fixture.Text;
import dev.larder.acceptance.fixture.Wire;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.AfterParameterizedClassInvocation;
import org.junit.jupiter.params.BeforeParameterizedClassInvocation;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** With a password file, every protocol on every listener asks for a login. */
@ParameterizedClass(name = "{0} {1}")
@CsvSource({"SERVER, -Y", "SERVER, -S", "ROUTER, -Y"})
class AuthenticationTest {
    private static final String UNAUTHENTICATED = "CLIENT_ERROR unauthenticated";

    private static Service service;
    private static int respPort;
    private static int httpPort;

    @Parameter(0)
    private Role role;

    @Parameter(1)
    private String flag;

    @BeforeParameterizedClassInvocation
    static void start(Role role, String flag) throws IOException {
        Path file = Program.newDirectory("passwords").resolve("passwords");
        Files.writeString(file, "alice:quince\ndefault:damson\n");
        respPort = Ports.free();
        httpPort = Ports.free();
        String[] flags = {"-vv", "--resp-port", "" + respPort, "--http-port", "" + httpPort, flag};
        if (flag.equals("-Y")) {
            service = role.start(Service.with(flags, file.toString()));
        } else {
            int port = Ports.free();
            List<String> command = new ArrayList<>(List.of("env", "MEMCACHED_SASL_PWDB=" + file));
            command.addAll(Program.larder("server", port, flags));
            service = Service.launch(port, command).awaitListening();
        }
        service.program().await("all ports are open", () -> Ports.accepts(respPort) && Ports.accepts(httpPort));
    }

    @AfterParameterizedClassInvocation
    static void stop() {
        service.close();
    }

    @AfterEach
    void noPasswordIsLogged() {
        assertThat(service.log()).as("the log of %s %s", role, flag).doesNotContain("quince", "damson");
    }

    @Test
    void textAndMetaCommandsWaitForALogin() {
        for (String command :
                List.of("get k", "mg k v", "md k", "incr k 1", "flush_all", "stats", "lru_crawler metadump all")) {
            try (Wire wire = service.connect()) {
                assertThat(wire.ask(command)).as(command).isEqualTo(UNAUTHENTICATED);
            }
        }
        try (Wire wire = service.connect()) {
            assertThat(Text.set(wire, "login", "alice damson")).isEqualTo("CLIENT_ERROR authentication failure");
            assertThat(wire.ask("get k")).isEqualTo(UNAUTHENTICATED);
            assertThat(Text.set(wire, "login", "alice quince")).isEqualTo("STORED");
            assertThat(wire.ask("mg login v")).as("the login is not an item").isEqualTo("EN");
            for (String command : List.of("stats", "stats settings", "stats conns")) {
                assertThat(Text.stats(wire, command).toString()).doesNotContain("quince", "damson");
            }
        }
    }

    @Test
    void binaryCommandsWaitForSaslPlain() {
        try (Wire wire = service.connect()) {
            assertThat(status(wire, BinaryPacket.GET, "absent", "")).isEqualTo(BinaryPacket.AUTH_ERROR);
        }
        try (Wire wire = service.connect()) {
            assertThat(BinaryPacket.ask(wire, BinaryPacket.SASL_LIST, "", "").body())
                    .contains("PLAIN");
            assertThat(status(wire, BinaryPacket.SASL_AUTH, "PLAIN", "\0alice\0damson"))
                    .isEqualTo(BinaryPacket.AUTH_ERROR);
            assertThat(status(wire, BinaryPacket.SASL_AUTH, "PLAIN", "\0alice\0quince"))
                    .isEqualTo(BinaryPacket.SUCCESS);
            assertThat(status(wire, BinaryPacket.GET, "absent", "")).isEqualTo(BinaryPacket.NOT_FOUND);
        }
    }

    @Test
    void pylibmcLogsIn() {
        DebianPackage.PYLIBMC.require();
        DebianPackage.SASL_MODULES.require();
        String script = """
                import pylibmc, sys
                client = pylibmc.Client([sys.argv[1]], binary=True, username="alice", password="quince")
                client.set("fruit", "plum")
                print(client.get("fruit"))
                """;

        assertThat(Program.run(List.of("/usr/bin/python3", "-c", script, service.address())))
                .isEqualTo("plum\n");
    }

    @ParameterizedTest
    @ValueSource(strings = {"AUTH alice quince", "AUTH damson", "HELLO 3 AUTH alice quince"})
    void respCommandsWaitForALogin(String login) {
        try (Wire wire = new Wire(respPort)) {
            assertThat(wire.ask("GET k")).startsWith("-NOAUTH");
            assertThat(wire.ask("HELLO 3")).startsWith("-NOAUTH");
            assertThat(wire.ask(login + "x")).startsWith("-WRONGPASS");
            assertThat(wire.ask("INFO")).startsWith("-NOAUTH");

            wire.send(login + "\r\nSET k v\r\nGET k\r\nQUIT\r\n");
            assertThat(wire.readToEnd()).endsWith("+OK\r\n$1\r\nv\r\n+OK\r\n");
        }
    }

    @Test
    void theLinkGreetingAsksForALoginOnANodeAndIsRefusedOnARouter() {
        try (Wire wire = service.connect()) {
            assertThat(wire.ask("LARDER 1")).matches(role == Role.SERVER ? "LARDER 1 AUTH" : "LARDER 1 AUTH|.*ERROR.*");
        }
    }

    @Test
    void httpNeedsBasicCredentialsExceptForHealth() {
        assertThat(Http.get(httpPort, "/healthz").statusCode()).isEqualTo(200);
        for (String path : List.of("/", "/metrics", "/api/v1/cluster")) {
            assertThat(Http.get(httpPort, path).statusCode()).as(path).isEqualTo(401);
            assertThat(BasicAuth.get(httpPort, path, "alice:damson")).startsWith("HTTP/1.1 401");
            assertThat(BasicAuth.get(httpPort, path, "alice:quince")).matches("(?s)HTTP/1.1 (200|404).*");
        }
    }

    private static int status(Wire wire, int opcode, String key, String value) {
        return BinaryPacket.ask(wire, opcode, key, value).status();
    }
}
