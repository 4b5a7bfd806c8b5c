package dev.larder.acceptance.monitoring;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.ObjectMapper;
import dev.larder.acceptance.fixture.DebianPackage;
import dev.larder.acceptance.fixture.Http;
import dev.larder.acceptance.fixture.Poll;
import dev.larder.acceptance.fixture.Ports;
import dev.larder.acceptance.fixture.Program;
import dev.larder.acceptance.fixture.ServerProcess;
import dev.larder.acceptance.fixture.Text;
import dev.larder.acceptance.fixture.Wire;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class MetricsTest {
    private static final Path MONITORING = Path.of(System.getProperty("larder.root"), "monitoring");
    private static final int NODE_HTTP_PORT = Ports.free();
    private static final int ROUTER_HTTP_PORT = Ports.free();

    @AutoClose
    private static final ServerProcess NODE = ServerProcess.node("--http-port", "" + NODE_HTTP_PORT);

    @AutoClose
    private static final ServerProcess ROUTER = ServerProcess.router(
            "--nodes",
            "a\"b\\c=" + NODE.address(),
            "--partition",
            "even",
            "--timeout",
            "10s",
            "--http-port",
            "" + ROUTER_HTTP_PORT);

    private static String scrape(int port) {
        return Http.get(port, "/metrics").body();
    }

    private static double figure(int port, String series) {
        return scrape(port)
                .lines()
                .filter(line -> line.startsWith(series + " "))
                .mapToDouble(line -> Double.parseDouble(line.substring(series.length())))
                .findFirst()
                .orElseThrow();
    }

    @Test
    void promtoolAcceptsTheMetricsOfNodeAndRouter() throws IOException {
        for (int port : List.of(NODE_HTTP_PORT, ROUTER_HTTP_PORT)) {
            Path file = Files.writeString(Program.newDirectory("metrics").resolve("metrics"), scrape(port));
            assertThat(file).content().contains("larder_connections ");
            assertThat(Program.run(List.of(
                            "sh",
                            "-c",
                            "\"$0\" check metrics < \"$1\"",
                            DebianPackage.PROMTOOL.require(),
                            file.toString())))
                    .isEmpty();
        }
    }

    @Test
    void requestsAreCountedAndKeysAddNoSeries() {

        try (Wire wire = ROUTER.connect()) {
            Text.setAll(wire, Text.keys("key", 300), "x");
            assertThat(Text.get(wire, Text.keys("key", 500))).hasSize(300);
            assertThat(wire.ask("stats reset")).isEqualTo("RESET");
        }
        assertThat(figure(ROUTER_HTTP_PORT, "larder_router_requests_total{outcome=\"write\"}"))
                .isEqualTo(300);
        assertThat(figure(ROUTER_HTTP_PORT, "larder_router_requests_total{outcome=\"hit\"}"))
                .isEqualTo(300);
        assertThat(figure(ROUTER_HTTP_PORT, "larder_router_requests_total{outcome=\"miss\"}"))
                .isEqualTo(200);
        assertThat(figure(ROUTER_HTTP_PORT, "larder_router_request_duration_seconds_count"))
                .isBetween(25.0, 800.0);
        assertThat(figure(NODE_HTTP_PORT, "larder_node_reads_total{result=\"miss\"}"))
                .isEqualTo(200);
        assertThat(figure(NODE_HTTP_PORT, "larder_node_items")).isEqualTo(300);

        Poll.until("the series that come with the first traffic are there", () -> {
            String all = scrape(ROUTER_HTTP_PORT);
            return all.contains("forecast_miss_ratio{") && all.contains("node_connections{");
        });
        long series = scrape(ROUTER_HTTP_PORT).lines().count();
        try (Wire wire = ROUTER.connect()) {
            Text.setAll(wire, Text.keys("other:", 300), "x");
        }
        assertThat(scrape(ROUTER_HTTP_PORT).lines().count()).isEqualTo(series);
    }

    @Test
    void theAlertsAndGrafanasQueriesAreValidAndUseMetricsThatExist() throws IOException {
        var rules = new ObjectMapper().createObjectNode();
        var list = rules.putArray("groups").addObject().put("name", "grafana").putArray("rules");
        new ObjectMapper()
                .readTree(MONITORING.resolve("grafana.json").toFile())
                .findValuesAsText("expr")
                .forEach(query -> list.addObject()
                        .put("record", "panel" + list.size())
                        .put("expr", query.replace("$__rate_interval", "1m")));
        Path queries = Files.writeString(Program.newDirectory("rules").resolve("queries.yml"), rules.toString());

        for (Path file : List.of(MONITORING.resolve("alerts.yml"), queries)) {
            assertThat(Program.run(List.of(DebianPackage.PROMTOOL.require(), "check", "rules", file.toString())))
                    .contains("SUCCESS");
            assertThat(names(scrape(NODE_HTTP_PORT) + scrape(ROUTER_HTTP_PORT)))
                    .containsAll(names(Files.readString(file)));
        }
    }

    private static Set<String> names(String text) {
        return Pattern.compile("larder_\\w+")
                .matcher(text)
                .results()
                .map(match -> match.group())
                .collect(Collectors.toSet());
    }
}
