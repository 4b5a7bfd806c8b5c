package dev.larder.acceptance.release;

import dev.larder.acceptance.fixture.Ports;
import dev.larder.acceptance.fixture.ServerProcess;
import dev.larder.acceptance.fixture.Text;
import dev.larder.acceptance.fixture.Wire;
import java.net.http.HttpResponse;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Pattern;

/** Lists the routes, JSON fields, statistics and metrics of a build's running node and routers. */
final class ServerSurvey {
    private static final Pattern LABEL = Pattern.compile("(\\w+)=\"([^\"]*)\"");

    /** The labels whose values are not Larder's own words. */
    private static final Set<String> OPEN_LABELS = Set.of("node", "le", "version", "transport");

    final Set<String> http = new TreeSet<>();
    final Set<String> stats = new TreeSet<>();
    final Set<String> metrics = new TreeSet<>();

    ServerSurvey(Build build) throws Exception {
        try (var servers = new Servers(build)) {
            Larder node = servers.node();
            Larder router = servers.router(
                    "--nodes",
                    "a=" + Ports.address(node.port()),
                    "--move-keys",
                    "1",
                    "--timeout",
                    "10s",
                    "--down-after",
                    "10m");
            Larder inRack = servers.router(
                    "--nodes",
                    "a=" + servers.memcached().address() + "@a",
                    "--partition",
                    "even",
                    "--scheme",
                    "snoop",
                    "--rack",
                    "a",
                    "--timeout",
                    "10s");
            Wire wire = servers.own(router.awaitServing().connect());
            Text.setAll(wire, Text.keys("key", 400), "value");
            listServer("node", node, "stats", "stats settings", "stats items", "stats slabs", "stats sizes");
            listServer("router", router, "stats", "stats settings", "stats items", "stats slabs");
            listServer("rack-router", inRack.awaitServing(), "stats");
            call("rack-router", inRack, "GET /api/v1/cluster", "");
            listAdminApi(router, wire, servers.memcached());
        }
    }

    private void listServer(String role, Larder server, String... statsCommands) {
        call(role, server, "GET /healthz", "");
        try (Wire wire = server.connect()) {
            for (String command : statsCommands) {
                // The numbers are those of slab classes.
                Text.stats(wire, command)
                        .keySet()
                        .forEach(name -> stats.add(role + " " + command + ": " + name.replaceAll("\\d+:", "N:")));
            }
        }
        call(role, server, "GET /metrics", "").lines().forEach(line -> listMetric(role, line));
    }

    private void listMetric(String role, String line) {
        if (line.startsWith("# TYPE ")) {
            metrics.add(role + " " + line.substring("# TYPE ".length()));
        } else if (!line.startsWith("#")) {
            String name = line.split("[{ ]", 2)[0];
            LABEL.matcher(line)
                    .results()
                    .forEach(label -> metrics.add("%s %s{%s}"
                            .formatted(
                                    role,
                                    name,
                                    OPEN_LABELS.contains(label.group(1)) ? label.group(1) : label.group())));
        }
    }

    private void listAdminApi(Larder router, Wire wire, ServerProcess spare) {
        call("router", router, "POST /api/v1/nodes", "{}");
        call("router", router, "POST /api/v1/request-log", "{\"sample\": 1, \"hash_keys\": false}");
        router.add("b=" + spare.address());
        router.program().await("every list of the API has an entry", () -> {
            Text.get(wire, Collections.nCopies(100, "key0"));
            return router.api("cluster").hasNonNull("move")
                    && !router.api("history").path("points").isEmpty()
                    && !router.api("hot-keys").path("keys").isEmpty();
        });
        for (String route : List.of(
                "hot-keys",
                "cluster",
                "decisions",
                "ring",
                "history",
                "history/0",
                "request-log",
                "request-log/rows/0")) {
            call("router", router, "GET /api/v1/" + route, "");
        }
        call("router", router, "GET /", "");
        call("router", router, "DELETE /api/v1/request-log", "");
        call(
                "router",
                router,
                "POST /api/v1/nodes",
                "{\"name\": \"c\", \"address\": \"%s\", \"rack\": \"r\"}".formatted(Ports.address(Ports.free())));
        call("router", router, "DELETE /api/v1/nodes/c", "");
    }

    private String call(String role, Larder server, String route, String body) {
        String[] words = route.split(" ", 2);
        HttpResponse<String> response = server.call(words[0], words[1], body);
        String type = response.headers().firstValue("Content-Type").orElse("").split(";", 2)[0];
        String answer = role + " " + route + " " + response.statusCode();
        http.add(answer + " " + type);
        if (type.equals("application/json")) {
            JsonFields.names(Release.parse(response.body())).forEach(field -> http.add(answer + " " + field));
        }
        return response.body();
    }
}
