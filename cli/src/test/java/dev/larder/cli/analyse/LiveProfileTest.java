package dev.larder.cli.analyse;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.larder.cli.cluster.AdminClient;
import dev.larder.cli.cluster.AdminFlags;
import dev.larder.tools.profile.Profile;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import org.junit.jupiter.api.Test;

class LiveProfileTest {
    private static final String CSV =
            "version,time_us,rack,client,page,command,outcome,key,key_bytes,value_bytes,wait_us,hops,sample\\n"
                    + "1,5,a,c,,get,hit,k,1,10,100,1,0.5\\n";

    /** The request log's routes, with one new row for each fetch. */
    private static final class ScriptedRouter implements AutoCloseable {
        final ServerSocket socket = new ServerSocket(0, 8, InetAddress.ofLiteral("127.0.0.1"));
        final List<String> requests = new CopyOnWriteArrayList<>();
        volatile boolean on;
        volatile boolean broken;

        ScriptedRouter(boolean on) throws IOException {
            this.on = on;
            Thread.ofVirtual().start(this::serve);
        }

        private void serve() {
            while (!socket.isClosed()) {
                try (Socket peer = socket.accept()) {
                    var in = new BufferedReader(new InputStreamReader(peer.getInputStream(), UTF_8));
                    String request = requireNonNull(in.readLine())
                            .replaceAll("/api/v1/request-log| HTTP.*", "")
                            .strip();
                    long length = 0;
                    for (String line; (line = in.readLine()) != null && !line.isEmpty(); ) {
                        length = line.matches("(?i)content-length:.*")
                                ? Long.parseLong(line.replaceAll("\\D", ""))
                                : length;
                    }
                    requests.add(request + (in.skip(length) > 0 ? " with a body" : ""));
                    on = request.equals("POST") || (on && !request.equals("DELETE"));
                    String body = !request.contains("rows")
                            ? "{\"on\":" + on + ",\"sample\":0.5,\"rows\":7,\"dropped\":0}"
                            : broken ? "{}" : "{\"next\":10,\"lost\":2,\"csv\":\"" + CSV + "\"}";
                    peer.getOutputStream()
                            .write(("HTTP/1.1 200 OK\r\nConnection: close\r\nContent-Length: " + body.length()
                                            + "\r\n\r\n" + body)
                                    .getBytes(UTF_8));
                } catch (IOException closed) {
                    return;
                }
            }
        }

        AdminClient client() {
            return new AdminFlags().connect("--follow", "127.0.0.1:" + socket.getLocalPort());
        }

        @Override
        public void close() throws IOException {
            socket.close();
        }
    }

    @Test
    void anEarlyStopLeavesEachLogAsItWasFoundAndStillReports() throws Exception {
        try (var off = new ScriptedRouter(false);
                var on = new ScriptedRouter(true)) {
            Profile profile =
                    LiveProfile.of(List.of(off.client(), on.client()), 0.1, Duration.ofHours(1), new CountDownLatch(0));
            assertThat(off.requests).containsExactly("GET", "POST with a body", "GET /rows/7", "GET", "DELETE");
            assertThat(on.requests).containsExactly("GET", "GET /rows/7", "GET");
            assertThat(profile.extent().rows()).isEqualTo(2);
            assertThat(profile.basis().cautions())
                    .anyMatch(text -> text.contains("were lost"))
                    .anyMatch(text -> text.contains("already logging"));
        }
    }

    @Test
    void aFailureStillSwitchesTheLogOff() throws Exception {
        try (var router = new ScriptedRouter(false)) {
            router.broken = true;
            assertThatThrownBy(
                            () -> LiveProfile.of(List.of(router.client()), null, Duration.ZERO, new CountDownLatch(1)))
                    .hasMessageContaining("check --follow");
            assertThat(router.requests).contains("POST with a body").endsWith("DELETE");
        }
    }
}
