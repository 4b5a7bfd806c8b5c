package dev.larder.acceptance.operations;

import static org.assertj.core.api.Assertions.assertThat;

import dev.larder.acceptance.fixture.Text;
import dev.larder.acceptance.fixture.Wire;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A router's connections to one Larder node and one stock memcached node. */
class NodeLinkSecurityTest {
    private static final List<String> KEYS = Text.keys("key", 40);

    @Test
    void aRouterPresentsItsCertificateAndChecksTheNodesAuthority() {
        Identity authority = Identity.authority("authority");
        Identity client = authority.issue("router");
        String[] flags =
                authority.issue("node").serverFlags("ssl_ca_cert=" + authority.certificate(), "ssl_verify_mode=2");
        String[] link = {"--node-tls", "--node-cert", "" + client.certificate(), "--node-key", "" + client.key()};
        try (Service larder = Service.node(flags);
                Service stock = Service.memcached(flags)) {
            assertServed(larder, stock, Service.with(link, "--node-ca", "" + authority.certificate()));
            assertRefused(
                    larder,
                    stock,
                    Service.with(
                            link, "--node-ca", "" + Identity.authority("other").certificate()));
        }
    }

    @Test
    @Tag("long")
    void aNodesCertificateMustBearItsHostOrTheGivenName() {
        Identity authority = Identity.authority("authority");
        String[] flags = authority
                .issue("node", Identity.KeyForm.EC_PKCS8, "DNS:cache.test")
                .serverFlags();
        String[] link = {"--node-tls", "--node-ca", "" + authority.certificate()};
        try (Service larder = Service.node(flags);
                Service stock = Service.memcached(flags)) {
            assertServed(larder, stock, Service.with(link, "--node-tls-name", "cache.test"));
            assertRefused(larder, stock, Service.with(link, "--node-tls-name", "other.test"));
            assertRefused(larder, stock, link);
        }
    }

    @Test
    void aRouterLogsInToItsNodes(@TempDir Path directory) throws IOException {
        String right =
                Files.writeString(directory.resolve("right"), "router:quince\n").toString();
        String wrong =
                Files.writeString(directory.resolve("wrong"), "router:medlar\n").toString();
        try (Service larder = Service.node("-Y", right);
                Service stock = Service.memcached("-Y", right)) {
            String logs = assertServed(larder, stock, "--node-auth-file", right)
                    + assertRefused(larder, stock, "--node-auth-file", wrong)
                    + assertRefused(larder, stock);

            assertThat(logs + larder.log()).doesNotContain("quince", "medlar");
        }
    }

    /** Returns the router's log. */
    private static String assertServed(Service larder, Service stock, String... flags) {
        try (Service router = router(larder, stock, flags);
                Wire wire = router.connect()) {
            Text.setAll(wire, KEYS, "x".repeat(20_000));
            // These travel on further connections, whose handshakes must work too.
            Text.setAll(wire, KEYS.subList(0, 12), "x".repeat(300_000));
            assertThat(Text.get(wire, KEYS).keySet()).containsExactlyElementsOf(KEYS);
            return router.log();
        }
    }

    /** Returns the router's log. */
    private static String assertRefused(Service larder, Service stock, String... flags) {
        try (Service router = router(larder, stock, flags);
                Wire wire = router.connect()) {
            for (String key : KEYS) {
                assertThat(Text.set(wire, key, "y")).as(key).startsWith("SERVER_ERROR");
            }
            assertThat(router.log()).contains("larder-node", "stock-node").doesNotContain("\tat ");
            return router.log();
        }
    }

    private static Service router(Service larder, Service stock, String... flags) {
        return Service.router("larder-node=" + larder.address() + ",stock-node=" + stock.address(), flags);
    }
}
