package dev.larder.acceptance.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import dev.larder.acceptance.fixture.Poll;
import dev.larder.acceptance.fixture.ServerProcess;
import dev.larder.acceptance.fixture.Text;
import dev.larder.acceptance.fixture.Wire;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SharedMapTest {
    @AutoClose
    private final Testbed bed = new Testbed();

    @Test
    void trafficGoesOnWithoutEtcdAndChangesWaitForItsReturn() {
        Etcd etcd = bed.etcd();
        List<ServerProcess> nodes = bed.memcached(3);
        List<RouterProcess> routers = bed.routers(etcd, nodes.subList(0, 2), Testbed.PATIENT);
        List<Wire> wires =
                routers.stream().map(router -> bed.own(router.connect())).toList();
        var ledger = new Ledger(300);
        ledger.fill(wires.getFirst());
        Admin admin = routers.getFirst().admin();
        String third = Testbed.member(2, nodes.get(2));

        etcd.kill();
        try (var _ = Traffic.of(() -> {
            ledger.fill(wires.getFirst());
            ledger.verifyAll(wires.getLast());
        })) {
            for (RouterProcess router : routers) {
                router.admin()
                        .await(
                                "it misses etcd, and nobody leads",
                                cluster -> cluster.path("problem").asText().contains("etcd")
                                        && !cluster.path("leader").asBoolean());
            }
            assertThat(admin.tryAdd(third).statusCode()).isBetween(500, 599);
            etcd.start();
            Poll.until("a node can be added", () -> admin.tryAdd(third).statusCode() == 201);
            routers.forEach(router -> router.admin().awaitSettled(3));
        }
        ledger.verifyAll(wires.getFirst());
    }

    @Test
    void aSecondRouterOnTheSameNodesWithoutEtcdSaysSoAndRefusesWrites() {
        List<ServerProcess> nodes = bed.memcached(2);
        Wire first = bed.own(bed.router(nodes, Testbed.PATIENT).connect());
        assertThat(Text.set(first, "key", "first")).isEqualTo("STORED");

        RouterProcess second = bed.launchRouter(nodes, Testbed.PATIENT).awaitListening();
        assertThat(Text.set(bed.own(second.connect()), "key", "second")).startsWith("SERVER_ERROR");
        second.admin()
                .await(
                        "it names the cure",
                        cluster -> cluster.path("problem").asText().contains("--etcd"));
        second.awaitLog("--etcd");
        assertThat(Text.get(first, "key")).containsEntry("key", "first");
        assertThat(Text.set(first, "key", "again")).isEqualTo("STORED");
    }

    @Test
    void etcdIsReachedOverTlsWithAPasswordAndNotWithAWrongOne(@TempDir Path folder) throws Exception {
        var identity = SelfSigned.create(folder);
        Etcd etcd = bed.own(Etcd.withTls(identity.certificate(), identity.key()));
        try (HttpClient https = HttpClient.newBuilder()
                .version(HttpClient.Version.HTTP_1_1)
                .sslContext(identity.trust())
                .build()) {
            post(https, etcd, "user/add", "{\"name\": \"root\", \"password\": \"sesame\"}");
            post(https, etcd, "role/add", "{\"name\": \"root\"}");
            post(https, etcd, "user/grant", "{\"user\": \"root\", \"role\": \"root\"}");
            post(https, etcd, "enable", "{}");
        }
        List<ServerProcess> nodes = bed.memcached(2);
        String[] flags = {
            "--etcd",
            etcd.url(),
            "--etcd-ca",
            identity.certificate().toString(),
            "--etcd-auth-file",
            folder.resolve("login").toString()
        };

        Files.writeString(folder.resolve("login"), "root:sesame\n");
        RouterProcess router = bed.router(nodes.subList(0, 1), Testbed.PATIENT, flags);
        router.admin().add(Testbed.member(1, nodes.get(1)));
        router.admin().awaitSettled(2);

        Files.writeString(folder.resolve("login"), "root:barley\n");
        RouterProcess refused = bed.launchRouter(nodes, Testbed.PATIENT, flags);
        Poll.until("it says why", () -> refused.log().contains("authentication failed"));
        assertThat(router.log() + refused.log()).doesNotContain("sesame", "barley");
    }

    private static void post(HttpClient https, Etcd etcd, String action, String body) throws Exception {
        HttpResponse<String> response = https.send(
                HttpRequest.newBuilder(URI.create(etcd.url() + "/v3/auth/" + action))
                        .POST(HttpRequest.BodyPublishers.ofString(body))
                        .build(),
                HttpResponse.BodyHandlers.ofString());
        assertThat(response.statusCode()).as(response.body()).isEqualTo(200);
    }
}
