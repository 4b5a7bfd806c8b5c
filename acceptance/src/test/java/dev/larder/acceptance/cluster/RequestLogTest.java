package dev.larder.acceptance.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.larder.acceptance.fixture.Poll;
import dev.larder.acceptance.fixture.Program;
import dev.larder.acceptance.fixture.Text;
import dev.larder.acceptance.fixture.Wire;
import dev.larder.client.Cache;
import dev.larder.client.LarderClient;
import dev.larder.client.RequestLogging;
import dev.larder.client.Ttl;
import java.io.IOException;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class RequestLogTest {
    private static final String[] TOKEN = {"Authorization", "Bearer sesame"};

    @AutoClose
    private final Testbed bed = new Testbed();

    @TempDir
    private Path folder;

    @Test
    void aRoutersLogIsSwitchedByItsAdminAndIsSampledHashedAndBounded() throws IOException {
        Path file = folder.resolve("requests.csv");
        Path token = Files.writeString(folder.resolve("token"), "sesame\n");
        RouterProcess router = bed.router(
                bed.memcached(1),
                "--partition even --timeout 10s --request-log-sample 0 --request-log-hash-keys --request-log-size 64k",
                "--request-log",
                file.toString(),
                "--admin-token-file",
                token.toString());
        Admin admin = router.admin();
        Wire wire = bed.own(router.connect());
        List<String> keys = Text.keys("private", 4000);

        assertThat(admin.call("POST", "request-log", "{}").statusCode()).isEqualTo(401);
        assertThat(admin.call("GET", "request-log/rows/0", "").statusCode()).isEqualTo(401);
        assertThat(admin.call("POST", "request-log", "{\"sample\": 2}", TOKEN).statusCode())
                .isEqualTo(400);
        assertThat(call(admin, "POST", "request-log", "{\"sample\": 0.5}")
                        .path("rows")
                        .asLong())
                .isZero();
        Text.setAll(wire, keys, "secret");
        long rows = call(admin, "GET", "request-log", "").path("rows").asLong();
        assertThat(rows).isBetween(1700L, 2300L);
        Text.setAll(wire, keys, "secret");
        call(admin, "DELETE", "request-log", "");
        Text.setAll(wire, keys, "secret");

        JsonNode batch = call(admin, "GET", "request-log/rows/0", "");
        assertThat(batch.path("next").asLong())
                .as("the same keys twice, and none once off")
                .isEqualTo(2 * rows);
        String csv = batch.path("csv").asText();
        assertThat(csv.lines()
                        .skip(1)
                        .filter(row -> !row.matches(".*,set,,#\\p{XDigit}{16},.*"))
                        .limit(3))
                .isEmpty();
        String last = csv.lines().toList().getLast();
        Poll.until("the file has the last row", () -> read(file).contains(last));
        String kept = read(folder.resolve("requests.csv.1")) + read(file);
        assertThat(kept).hasSizeBetween(30_000, 64 << 10).doesNotContain("secret", "private");
        assertThat(profile(file).findPath("rows").asLong())
                .isEqualTo(read(file).lines().count() - 1);
    }

    @Test
    void aClientsLogTellsItsPagesApart() throws IOException {
        Path file = folder.resolve("requests.csv");
        try (LarderClient client = LarderClient.connect(bed.memcached().address())) {
            Cache<String> cache = RackBed.strings(client);
            client.startLog(RequestLogging.to(file).sample(1));
            for (String key : Text.keys("key", 5)) {
                try (var _ = client.page()) {
                    cache.get(key);
                    cache.set(key, "secret", Ttl.none());
                    cache.get(key);
                }
            }
        }

        String log = read(file);
        assertThat(log).doesNotContain("secret").contains(",get,miss,key0,", ",set,,key0,4,6,", ",get,hit,key0,4,6,");
        assertThat(log.lines().filter(row -> row.contains(",page,,,0,3,"))).hasSize(5);
        JsonNode profile = profile(file);
        assertThat(profile.at("/pages/count").asInt()).isEqualTo(5);
        assertThat(profile.at("/pages/requests/mean").asDouble()).isEqualTo(3);
    }

    private static JsonNode call(Admin admin, String method, String path, String body) throws IOException {
        HttpResponse<String> response = admin.call(method, path, body, TOKEN);
        assertThat(response.statusCode()).as(response.body()).isEqualTo(200);
        return new ObjectMapper().readTree(response.body());
    }

    private static JsonNode profile(Path file) throws IOException {
        String larder = Path.of(System.getProperty("larder.root"), "larder").toString();
        return new ObjectMapper().readTree(Program.run(List.of(larder, "profile", "--json", file.toString())));
    }

    /** A file that is being rotated is missing for a moment. */
    private static String read(Path file) {
        try {
            return Files.readString(file);
        } catch (IOException e) {
            return "";
        }
    }
}
