package dev.larder.acceptance.bench;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.larder.acceptance.fixture.Ports;
import dev.larder.acceptance.fixture.Program;
import dev.larder.acceptance.fixture.ServerProcess;
import dev.larder.acceptance.fixture.Wire;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class BenchRunTest {
    private static final String MIXED =
            "--connections 4 --threads 2 --depth 4 --multi-get 3 --keys 200 --value-size 1-100:9,40k:1 -n 100 --ratio 1:3";
    private static final String GETS = "--connections 1 --no-prefill --ratio 0:1";

    @TempDir
    Path folder;

    private static List<String> bench(String words) {
        var command = new ArrayList<>(Program.larder("bench", 0).subList(0, 2));
        Collections.addAll(command, words.split(" ", -1));
        return command;
    }

    private JsonNode run(String address, String flags) throws IOException {
        Path file = folder.resolve("result.json");
        Program.run(bench("run -q --warmup 0s --target " + address + " --output " + file + " " + flags));
        return new ObjectMapper().readTree(file.toFile());
    }

    private static String failure(String address, String flags) {
        try (var program = new Program(bench("run -q --warmup 0s --target " + address + " " + GETS + flags))) {
            assertThat(program.awaitExit()).isEqualTo(1);
            assertThat(program.output().strip()).hasLineCount(1).contains(address);
            return program.output();
        }
    }

    private static List<String> stats(ServerProcess server) {
        try (Wire wire = server.connect()) {
            wire.send("stats\r\n");
            return Stream.generate(wire::readLine)
                    .takeWhile(line -> !line.equals("END"))
                    .toList();
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"text", "meta", "binary"})
    void countsAgreeWithThoseOfLarderAndMemcached(String protocol) throws IOException {
        try (var larder = ServerProcess.node();
                var memcached = ServerProcess.memcached()) {
            JsonNode result = run(larder.address() + "," + memcached.address(), MIXED + " --protocol " + protocol);
            List<String> stats = Stream.concat(stats(larder).stream(), stats(memcached).stream())
                    .toList();
            assertThat(result.path("ops").asLong()).isEqualTo(400);
            assertThat(result.path("hits").asLong())
                    .isEqualTo(3 * result.path("gets").asLong())
                    .isEqualTo(sum(stats, "STAT get_hits "));
            assertThat(result.at("/sent/sets").asLong())
                    .isEqualTo(400 + result.path("sets").asLong())
                    .isEqualTo(sum(stats, "STAT cmd_set "));
        }
    }

    private static long sum(List<String> lines, String prefix) {
        return lines.stream()
                .filter(line -> line.startsWith(prefix))
                .mapToLong(line -> Long.parseLong(line.substring(prefix.length())))
                .sum();
    }

    @Test
    void hitsAndMissesAgreeWithThoseOfRedis() throws IOException {
        try (var redis = ServerProcess.redis();
                Wire wire = redis.connect()) {
            JsonNode result = run(redis.address(), MIXED + " -P redis --no-prefill");
            List<String> stats = wire.read(
                            Integer.parseInt(wire.ask("INFO stats").substring(1)))
                    .lines()
                    .toList();
            assertThat(result.path("hits").asLong()).isPositive().isEqualTo(sum(stats, "keyspace_hits:"));
            assertThat(result.path("misses").asLong()).isPositive().isEqualTo(sum(stats, "keyspace_misses:"));
        }
    }

    @Test
    @Tag("long")
    void oneStallDelaysEveryRequestThatFellDueDuringIt() throws IOException {
        try (var server = new ScriptedServer((number, _) -> {
            Thread.sleep(number == 10 ? 400 : 0);
            return "END\r\n";
        })) {
            JsonNode result = run(server.address(), GETS + " --rate 500 --duration 1s");
            assertThat(result.path("ops").asLong() + result.path("unsent").asLong())
                    .isEqualTo(500);
            // A fifth of them fell due in the stall's first half. Timed from sending, one would be slow.
            assertThat(result.path("p90_us").asDouble()).isGreaterThan(200_000);
        }
    }

    @Test
    void aWrongValueFailsTheRun() throws IOException {
        try (var server = new ScriptedServer((_, key) -> "VALUE " + key + " 0 9\r\nnot yours\r\nEND\r\n")) {
            assertThat(failure(server.address(), "")).contains("wrong value for bench:");
        }
    }

    @Test
    void aFrozenServerEndsTheRun() throws IOException {
        try (var server = new ScriptedServer((_, _) -> "")) {
            assertThat(failure(server.address(), " --timeout 1s")).contains("no reply in 1000 ms");
        }
    }

    @Test
    void aServerThatDiesEndsTheRun() throws IOException {
        try (var server = new ScriptedServer((_, _) -> {
            throw new IOException("hanging up");
        })) {
            assertThat(failure(server.address(), "")).contains("the connection");
        }
    }

    @Test
    void aServersErrorIsQuoted() throws IOException {
        try (var server = new ScriptedServer((_, _) -> "SERVER_ERROR busy\r\n")) {
            assertThat(failure(server.address(), "")).contains("SERVER_ERROR busy");
        }
    }

    @Test
    void aRefusedConnectionIsOneLine() {
        assertThat(failure(Ports.address(Ports.free()), "")).contains("Connection refused");
    }

    @Test
    @Tag("long")
    void aComparisonWritesEveryRoundOfEveryServer() throws IOException {
        Program.run(bench(
                "compare -q -m 64 --keys 100 --connections 2 -n 50 -x 2 --warmup 0s --first-warmup 0s -P resp --output "
                        + folder.resolve("c")));
        JsonNode results =
                new ObjectMapper().readTree(folder.resolve("c.json").toFile()).path("results");
        assertThat(results.findValuesAsText("server")).containsExactly("larder", "memcached", "redis");
        assertThat(results.findValuesAsText("ops")).hasSize(6).containsOnly("100");
        assertThat(results.findValuesAsText("misses")).containsOnly("0");
        assertThat(Files.readAllLines(folder.resolve("c.csv"))).hasSize(7);
        assertThat(Files.readString(folder.resolve("c.html"))).contains("Latency by percentile", "redis, round 2");
    }
}
