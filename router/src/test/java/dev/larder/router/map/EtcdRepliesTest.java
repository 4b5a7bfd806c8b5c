package dev.larder.router.map;

import static dev.larder.router.map.ScriptedEtcd.error;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.larder.net.runtime.Clock;
import dev.larder.net.security.Login;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class EtcdRepliesTest {
    private static final Login LOGIN = new Login("larder", "sesame");
    private static final String AUTHENTICATE = "/v3/auth/authenticate";
    private static final String DONE = "200 {\"succeeded\":true}";

    private long elapsedMillis = 1;
    private final Clock clock = new Clock() {
        @Override
        public long nowMillis() {
            return elapsedMillis;
        }

        @Override
        public long nanos() {
            return nowMillis() * 1_000_000;
        }

        @Override
        public long unixMillis() {
            return elapsedMillis;
        }
    };

    @ParameterizedTest
    @ValueSource(strings = {"2.3.8", "3.3.27"})
    void anOldVersionIsRefusedByNameAndIsSentNothing(String version) throws IOException {
        try (var server = new ScriptedEtcd(version, _ -> DONE)) {
            assertThatThrownBy(() -> call(new Etcd(List.of(server.url()), null, LOGIN, clock)))
                    .hasMessageContainingAll(
                            version, "3.4 or later", server.url().toString());
            assertThat(server.requests).isEmpty();
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"3.4.0", "3.10.0-rc.1", "4.0.0", ""})
    void aLaterOrHiddenVersionIsUsedInPlaceOfAnOldMember(String version) throws IOException {
        try (var old = new ScriptedEtcd("3.3.27", _ -> DONE);
                var server = new ScriptedEtcd(version, _ -> DONE)) {
            call(new Etcd(List.of(old.url(), server.url()), null, null, clock));

            assertThat(server.requests).hasSize(1);
        }
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "400 {\"code\":3,\"message\":\"etcdserver: revision of auth store is old\"}",
                "500 {\"code\":2,\"error\":\"auth: revision in header is old\"}",
                "400 {\"code\":3,\"message\":\"etcdserver: user name is empty\"}",
                "401 {\"code\":16,\"message\":\"etcdserver: invalid auth token\"}",
                "200 {\"error\":{\"grpc_code\":16,\"message\":\"etcdserver: invalid auth token\"}}"
            })
    void aStaleTokenIsReplacedWithinTheCall(String refusal) throws IOException {
        var logins = new AtomicInteger();
        try (var server = new ScriptedEtcd(
                "3.4.0",
                request -> request.path().equals(AUTHENTICATE)
                        ? "200 {\"token\":\"t" + logins.incrementAndGet() + "\"}"
                        : request.token().equals("t1") ? refusal : DONE)) {
            call(new Etcd(List.of(server.url()), null, LOGIN, clock));

            assertThat(server.requests).extracting(ScriptedEtcd.Request::token).containsExactly("", "t1", "", "t2");
        }
    }

    @Test
    void aWrongPasswordIsTriedAgainOnlyAfterAPause() throws IOException {
        try (var server = new ScriptedEtcd("3.6.0", _ -> error(400, 3, "etcdserver: authentication failed"))) {
            var etcd = new Etcd(List.of(server.url()), null, LOGIN, clock);
            for (; elapsedMillis < 3000; elapsedMillis += 100) {
                assertThatThrownBy(() -> call(etcd)).hasMessageContaining("--etcd-auth-file");
            }

            assertThat(server.requests).hasSize(2);
        }
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "400 {\"code\":3,\"message\":\"etcdserver: user name is empty\"} | --etcd-auth-file",
                "403 {\"code\":7,\"message\":\"etcdserver: permission denied\"} | grant-permission",
                "400 {\"code\":3,\"message\":\"etcdserver: request is too large\"} | --max-request-bytes",
                "429 {\"code\":8,\"message\":\"etcdserver: too many requests\"} | lighten its load",
                "503 {\"code\":14,\"message\":\"etcdserver: no leader\"} | more than half",
                "500 {\"code\":2,\"message\":\"something new\"} | something new; see its log",
                "404 404 page not found | --enable-grpc-gateway"
            })
    void anErrorComesWithItsCureEvenIfAnotherMemberIsSilent(String reply, String cure) throws IOException {
        try (var server = new ScriptedEtcd("3.5.0", _ -> reply);
                var garbled = new ScriptedEtcd("3.5.0", _ -> "200 {")) {
            assertThatThrownBy(() -> call(new Etcd(List.of(server.url(), garbled.url()), null, null, clock)))
                    .hasMessageContaining(cure);
        }
    }

    @Test
    void aFullEtcdIsOneProblemAndIsAskedForAWriteOnceASecond() throws IOException {
        var full = new AtomicBoolean(true);
        try (var server = new ScriptedEtcd(
                "3.5.0",
                request -> full.get() && request.body().contains("request_put")
                        ? error(429, 8, "etcdserver: mvcc: database space exceeded")
                        : DONE)) {
            var store = new EtcdMapStore(new Etcd(List.of(server.url()), null, null, clock), "/larder", clock);
            var self = new Peer("session", "127.0.0.1:1", "secret");
            for (; elapsedMillis < 5000; elapsedMillis += 10) {
                assertThatThrownBy(() -> store.poll(self))
                        .hasMessage(EtcdError.outOfSpace().getMessage());
            }

            assertThat(server.requests)
                    .filteredOn(request -> request.body().contains("request_put"))
                    .hasSize(5);
            full.set(false);
            assertThat(store.expel(new MapStore.Registration(self, MapStore.Report.NONE, false, 1)))
                    .isTrue();
        }
    }

    private static void call(Etcd etcd) throws IOException {
        etcd.call("kv/range", Etcd.key("key"));
    }
}
