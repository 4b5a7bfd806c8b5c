package dev.larder.acceptance.javaclient;

import static dev.larder.acceptance.javaclient.Samples.noise;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.larder.acceptance.fixture.DebianPackage;
import dev.larder.acceptance.fixture.Ports;
import dev.larder.acceptance.fixture.Program;
import dev.larder.acceptance.fixture.ServerProcess;
import dev.larder.client.Cache;
import dev.larder.client.Codec;
import dev.larder.client.LarderClient;
import dev.larder.client.LarderException;
import dev.larder.client.Ttl;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.cert.CertificateFactory;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManagerFactory;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.ValueSource;

/** A Larder node and a stock one, which both want TLS and a login. Their certificate names only the loopback address. */
@ParameterizedClass(name = "{0}")
@ValueSource(strings = {"larder", "memcached"})
class ClientSecurityTest {
    private static Path certificate;

    @AutoClose
    private static ServerProcess larder;

    @AutoClose
    private static ServerProcess memcached;

    @Parameter
    String kind;

    @BeforeAll
    static void startServers() throws IOException {
        Path directory = Program.newDirectory("secrets");
        certificate = directory.resolve("certificate.pem");
        Path key = directory.resolve("key.pem");
        List<String> openssl = new ArrayList<>(List.of(DebianPackage.OPENSSL.require(), "req", "-x509", "-nodes"));
        Collections.addAll(openssl, "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-subj", "/CN=node");
        Collections.addAll(openssl, "-addext", "subjectAltName=IP:" + Ports.HOST);
        Collections.addAll(openssl, "-keyout", key.toString(), "-out", certificate.toString());
        Program.run(openssl);
        Path users = Files.writeString(directory.resolve("users"), "app:quincé\n");
        String[] flags = {"-t", "1", "-Y", "" + users, "-Z", "-o", "ssl_chain_cert=" + certificate + ",ssl_key=" + key};
        larder = ServerProcess.node(flags);
        memcached = ServerProcess.memcached(flags);
    }

    @Test
    void smallAndBigValuesTravelOverTlsAfterALogin() throws Exception {
        try (LarderClient client =
                builder(Ports.HOST).tls(trusting()).login("app", "quincé").build()) {
            Cache<byte[]> cache = client.cache(Codec.bytes());
            for (int size : List.of(10, 1_000_000)) {
                cache.set("k", noise(size), Ttl.none());
                assertThat(cache.get("k").orElseThrow()).isEqualTo(noise(size));
            }
        }
    }

    @Test
    void theCertificateMustBeTrustedAndNameTheDialledHost() throws Exception {
        assertRefused(builder("localhost").tls(trusting()).login("app", "quincé"), "TLS");
        assertRefused(builder(Ports.HOST).tls(SSLContext.getDefault()).login("app", "quincé"), "TLS");
    }

    @Test
    void aWrongOrMissingLoginIsNamedAsTheCause() throws Exception {
        assertRefused(builder(Ports.HOST).tls(trusting()).login("app", "medlar"), "refuses the user or password");
        assertRefused(builder(Ports.HOST).tls(trusting()), "wants a user and password");
    }

    private LarderClient.Builder builder(String host) {
        int port = (kind.equals("larder") ? larder : memcached).port();
        return LarderClient.builder(host + ":" + port).timeout(Duration.ofSeconds(10));
    }

    private static void assertRefused(LarderClient.Builder builder, String cause) {
        try (LarderClient client = builder.build()) {
            assertThatThrownBy(() -> client.cache(Codec.string()).get("k"))
                    .isInstanceOf(LarderException.class)
                    .hasMessageContaining(cause);
        }
    }

    private static SSLContext trusting() throws IOException, GeneralSecurityException {
        KeyStore trusted = KeyStore.getInstance(KeyStore.getDefaultType());
        trusted.load(null, null);
        try (InputStream in = Files.newInputStream(certificate)) {
            trusted.setCertificateEntry(
                    "node", CertificateFactory.getInstance("X.509").generateCertificate(in));
        }
        TrustManagerFactory trust = TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
        trust.init(trusted);
        SSLContext context = SSLContext.getInstance("TLS");
        context.init(null, trust.getTrustManagers(), null);
        return context;
    }
}
