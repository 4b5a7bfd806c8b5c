package dev.larder.acceptance.release;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.larder.acceptance.fixture.Program;
import dev.larder.acceptance.fixture.ServerProcess;
import java.io.IOException;
import java.net.InetAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

/** Records request logs, a profile and a benchmark's result, each with what the released tool made of it. */
record ToolFiles(Build build, Release release) {
    private static final String APPLICATION = """
            import dev.larder.client.*;

            void main(String[] arguments) throws Exception {
                try (var client = LarderClient.builder(arguments[0].split(","))
                        .placement(Placement.spread().inRack("c")).build()) {
                    client.startLog(RequestLogging.to(Path.of(arguments[1])).sample(1).hashKeys());
                    for (int i = 0; i < 3; i++) {
                        try (var page = client.page()) {
                            client.cache(Codec.string()).set("session" + i, "value", Ttl.none());
                            client.cache(Codec.string()).get("session" + i);
                        }
                    }
                    client.stopLog();
                }
            }
            """;

    void recordAll() throws Exception {
        try (var servers = new Servers(build)) {
            String nodes = "a=%s@a,b=%s@b"
                    .formatted(
                            servers.memcached().address(), servers.memcached().address());
            recordRouterLog(servers, nodes, "a");
            recordRouterLog(servers, nodes, "b");
            recordClientLog(nodes);
            release.write("tools/profile.json", profile());
            release.writeJson(
                    "tools/plan.json",
                    ((ObjectNode) Release.parse(plan())).retain("model", "inputs", "schemes", "cautions"));
            Path result = Program.newDirectory("bench").resolve("result.json");
            bench(build, servers.memcached(), "--repeats", "2", "--output", result.toString());
            release.write("tools/bench.json", Files.readString(result));
            release.write("tools/bench-merged.json", merge());
        }
    }

    String profile() throws IOException {
        return build.run(
                "profile", "--json", file("requests-a.csv"), file("requests-b.csv"), file("requests-client.csv"));
    }

    String plan() throws IOException {
        return build.run("plan", "--json", "--profile", file("profile.json"), "--price-per-gb", "0.02");
    }

    String merge() throws IOException {
        return build.run("bench", "merge", "--json", file("bench.json"));
    }

    static String bench(Build build, ServerProcess target, String... flags) throws IOException {
        List<String> arguments = new ArrayList<>(List.of("bench", "run", "--json", "--target", target.address()));
        Collections.addAll(arguments, "--keys", "100", "--connections", "1", "--warmup", "0s", "--duration", "300ms");
        Collections.addAll(arguments, flags);
        return build.run(arguments.toArray(String[]::new));
    }

    private String file(String name) {
        return release.path("tools/" + name).toString();
    }

    private void recordRouterLog(Servers servers, String nodes, String rack) throws IOException {
        Path log = Program.newDirectory("log").resolve("requests.csv");
        Larder router = servers.router(
                        "--partition",
                        "even",
                        "--rack",
                        rack,
                        "--nodes",
                        nodes,
                        "--request-log",
                        log.toString(),
                        "--request-log-sample",
                        "1")
                .awaitServing();
        for (String command : List.of(
                "get shared",
                "set shared 0 0 5\r\nhello",
                "get shared",
                "add shared 0 0 1\r\nx",
                "add n%,# 0 0 1\r\n1",
                "replace n%,# 0 0 2\r\n10",
                "append n%,# 0 0 1\r\n0",
                "prepend n%,# 0 0 1\r\n1",
                "incr n%,# 2",
                "decr n%,# 1",
                "incr absent 1",
                "incr shared 1",
                "cas shared 0 0 1 1\r\nx",
                "touch shared 0",
                "delete n%,#",
                "delete absent",
                "GETSET other# 1",
                "set from# 0 0 3\r\nabc",
                "get froma froma froma froma froma froma")) {
            LinkTranscript.ask(router, command.replace("#", rack));
        }
        if (rack.equals("b")) {
            LinkTranscript.ask(router, "flush_all");
        }
        router.stopCleanly();
        release.write("tools/requests-" + rack + ".csv", Files.readString(log));
    }

    private void recordClientLog(String nodes) throws IOException {
        Path folder = Program.newDirectory("log");
        Path source = Files.writeString(folder.resolve("Application.java"), APPLICATION);
        Path log = folder.resolve("requests.csv");
        String java = Path.of(System.getProperty("java.home"), "bin/java").toString();
        Program.run(List.of(java, "-cp", build.lib() + "/*", source.toString(), nodes, log.toString()));
        // The client names itself after its host.
        release.write(
                "tools/requests-client.csv",
                Files.readString(log).replace("," + InetAddress.getLocalHost().getHostName(), ",host"));
    }
}
