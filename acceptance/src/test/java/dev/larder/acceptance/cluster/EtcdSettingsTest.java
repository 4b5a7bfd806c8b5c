package dev.larder.acceptance.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.larder.acceptance.fixture.Poll;
import dev.larder.acceptance.fixture.ServerProcess;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Routers beside a real etcd that is set up as operators set theirs up. */
class EtcdSettingsTest {
    @AutoClose
    private final Testbed bed = new Testbed();

    @Test
    void aRouterLogsInWhenLoginsAreEnabledAndAgainWhenItsJwtIsOutdated(@TempDir Path folder) throws Exception {
        Path secret = Files.writeString(folder.resolve("secret"), "0123456789abcdef0123456789abcdef");
        Path login = Files.writeString(folder.resolve("login"), "root:sesame\n");
        Etcd etcd = bed.own(Etcd.plain("--auth-token", "jwt,sign-method=HS256,ttl=1h,priv-key=" + secret));
        List<ServerProcess> nodes = bed.memcached(3);
        RouterProcess router = bed.router(
                nodes.subList(0, 1), Testbed.PATIENT, "--etcd", etcd.url(), "--etcd-auth-file", login.toString());

        etcd.enableLogins("sesame");
        router.admin().add(Testbed.member(1, nodes.get(1)));
        etcd.logIn("sesame");
        etcd.call("auth/user/add", "{\"name\": \"other\", \"password\": \"barley\"}");
        router.admin().add(Testbed.member(2, nodes.get(2)));

        assertThat(router.admin().states()).hasSize(3);
    }

    @Test
    @Tag("long")
    void aClientCertificateWithACommonNameIsRefusedWithTheCure(@TempDir Path folder) throws Exception {
        SelfSigned identity = SelfSigned.create(folder);
        String certificate = identity.certificate().toString();
        Path login = Files.writeString(folder.resolve("login"), "root:sesame\n");
        Etcd etcd = bed.own(Etcd.plain());
        etcd.enableLogins("sesame");
        etcd.restartWithClientCertificates(identity);

        RouterProcess router = bed.launchRouter(
                bed.memcached(1),
                Testbed.PATIENT,
                "--etcd=" + etcd.url(),
                "--etcd-ca=" + certificate,
                "--etcd-cert=" + certificate,
                "--etcd-key=" + identity.key(),
                "--etcd-auth-file=" + login);

        router.awaitLog("give --etcd-cert one whose subject has no CN");
    }

    @Test
    @Tag("long")
    void aFullEtcdIsOneSteadyProblemUntilItHasRoom() throws Exception {
        Etcd etcd = bed.own(Etcd.plain());
        List<ServerProcess> nodes = bed.memcached(2);
        RouterProcess router = bed.router(nodes.subList(0, 1), Testbed.PATIENT, "--etcd", etcd.url());
        Admin admin = router.admin();
        admin.await("it leads", cluster -> cluster.path("leader").asBoolean());
        Admin follower = bed.router(nodes.subList(0, 1), Testbed.PATIENT, "--etcd", etcd.url())
                .admin();
        String alarm = "{\"action\": \"%s\", \"alarm\": \"NOSPACE\", \"memberID\": 1}";
        etcd.call("maintenance/alarm", alarm.formatted("ACTIVATE"));

        assertThat(admin.tryAdd(Testbed.member(1, nodes.get(1))).body()).contains("out of space", "alarm disarm");
        admin.await("it shows the problem", cluster -> cluster.hasNonNull("problem"));
        JsonNode problem = admin.cluster().path("problem");
        long index = etcd.raftIndex();
        Poll.until("the router has tried another write", () -> {
            assertThat(admin.cluster().path("problem")).isEqualTo(problem);
            return etcd.raftIndex() > index;
        });
        assertThat(router.log()).containsOnlyOnce("out of space");
        follower.awaitProblem("out of space");

        etcd.call("maintenance/alarm", alarm.formatted("DEACTIVATE"));
        admin.await("the problem is gone", cluster -> !cluster.hasNonNull("problem"));
        follower.await("the problem is gone", cluster -> !cluster.hasNonNull("problem"));
        admin.add(Testbed.member(1, nodes.get(1)));
    }
}
