package dev.larder.acceptance.operations;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.larder.acceptance.fixture.Ports;
import dev.larder.acceptance.fixture.Program;
import dev.larder.acceptance.fixture.Wire;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

class TlsTest {
    private static final String HEALTH = "GET /healthz HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n";

    private final Identity authority = Identity.authority("authority");

    @ParameterizedTest
    @CsvSource({"SERVER, RSA_TRADITIONAL", "SERVER, EC_TRADITIONAL", "ROUTER, RSA_PKCS8"})
    void everyListenerSpeaksTlsAndNothingElse(Role role, Identity.KeyForm form) throws IOException {
        int respPort = Ports.free();
        int httpPort = Ports.free();
        String[] tls = authority.issue("server", form, "IP:" + Ports.HOST).serverFlags();
        try (Service service =
                role.start(Service.with(tls, "--resp-port", "" + respPort, "--http-port", "" + httpPort))) {
            service.program().await("all ports are open", () -> Ports.accepts(respPort) && Ports.accepts(httpPort));

            assertOnlyTls(service.port(), "set k 0 0 1\r\nv", "STORED");
            assertOnlyTls(respPort, "EXISTS k", ":1");
            assertOnlyTls(httpPort, HEALTH, "HTTP/1.1 200");
            assertThat(service.log()).doesNotContain("\tat ");
        }
    }

    @Test
    void aClientNeedsACertificateFromTheAuthorityAndTheLeastVersion() throws IOException {
        String[] flags = authority
                .issue("server")
                .serverFlags("ssl_ca_cert=" + authority.certificate(), "ssl_verify_mode=2", "ssl_min_version=tlsv1.3");
        Identity member = authority.issue("member");
        // With another issuer name, the client would not offer its certificate at all.
        Identity stranger = Identity.authority("authority").issue("stranger");
        try (Service node = Service.node(flags)) {
            assertThatThrownBy(() -> version(node, "TLSv1.3")).isInstanceOf(IOException.class);
            assertThatThrownBy(() -> version(node, "TLSv1.3", stranger)).isInstanceOf(IOException.class);
            assertThatThrownBy(() -> version(node, "TLSv1.2", member)).isInstanceOf(IOException.class);
            assertThat(version(node, "TLSv1.3", member)).startsWith("VERSION ");
        }
    }

    @ParameterizedTest
    @EnumSource
    @Tag("long")
    void aReloadKeepsConnectionsAndABadFileKeepsTheOldCertificate(Role role) throws IOException {
        Identity files = authority.issue("first");
        try (Service service = role.start(files.serverFlags());
                TlsClient early = new TlsClient(service.port(), authority)) {
            assertThat(early.serverName()).isEqualTo("CN=first");

            files.overwriteWith(authority.issue("second"));
            assertThat(early.ask("refresh_certs")).isEqualTo("OK");
            assertThat(serverName(service)).isEqualTo("CN=second");

            files.overwriteWith(authority.issue("third"));
            service.program().signal("HUP");
            service.program()
                    .await(
                            "the new certificate is served",
                            () -> serverName(service).equals("CN=third"));

            files.overwriteWith(new Identity(
                    authority.issue("fourth").certificate(),
                    authority.issue("other").key()));
            assertThat(early.ask("refresh_certs"))
                    .as("a key of another certificate")
                    .contains("ERROR");
            Files.writeString(files.certificate(), "not a certificate");
            assertThat(early.ask("refresh_certs")).contains("ERROR");
            assertThat(serverName(service)).isEqualTo("CN=third");
            assertThat(early.ask("version")).startsWith("VERSION ");
        }
    }

    @Test
    void aMissingKeyFileIsNamedAtStart(@TempDir Path directory) {
        var identity = new Identity(authority.certificate(), directory.resolve("absent.pem"));

        assertThat(Service.refusal(Program.larder("server", Ports.free(), identity.serverFlags())))
                .contains("absent.pem");
    }

    private void assertOnlyTls(int port, String request, String reply) throws IOException {
        try (Wire plain = new Wire(port);
                TlsClient client = new TlsClient(port, authority)) {
            plain.send(request + Wire.CRLF);
            assertThat(plain.readToEnd()).doesNotContain(reply);
            assertThat(client.ask(request)).startsWith(reply);
        }
    }

    private String version(Service service, String protocol, Identity... own) throws IOException {
        try (TlsClient client = new TlsClient(service.port(), authority, protocol, own)) {
            return client.ask("version");
        }
    }

    private String serverName(Service service) {
        try (TlsClient client = new TlsClient(service.port(), authority)) {
            return client.serverName();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
