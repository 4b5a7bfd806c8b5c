package dev.larder.acceptance.release;

import static org.assertj.core.api.Assertions.assertThat;

import dev.larder.acceptance.fixture.Program;
import dev.larder.acceptance.fixture.Wire;
import java.io.IOException;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HexFormat;
import java.util.List;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.atomic.AtomicReference;

/**
 * What passed between a client, a router and a node.
 *
 * @param unixMillis when it was recorded
 * @param opening the greeting, the login, and what else the router asked by itself
 */
record LinkTranscript(long unixMillis, boolean login, List<Exchange> opening, List<Step> steps) {
    /** Both are in hex. */
    record Exchange(String request, String reply) {}

    record Step(String asked, List<Exchange> link, String answered) {}

    static final HexFormat HEX = HexFormat.of();

    /** Those in capitals are Redis's. Where the node would choose a CAS token that matters, the command gives one. */
    private static final List<String> COMMANDS = List.of(
            "get k",
            "ms k 3 F7 T3600 E4242\r\nabc",
            "SCAN 0",
            "gets k",
            "mg k v f t c s h l u",
            "add k 0 0 1\r\nx",
            "replace k 4294967295 0 2\r\n\0\377",
            "append k 0 0 1\r\n>",
            "prepend k 0 0 1\r\n<",
            "gat 7200 k",
            "touch k 0",
            "ms k 1 E4243\r\nv",
            "ms k 1 C4242\r\nw",
            "ms k 1 C4243 E4244 c\r\nw",
            "ms k 1 I C4242\r\ns",
            "mg k v",
            "md k I T3600",
            "mg k v",
            "mg k v",
            "md k x",
            "mg k s",
            "incr k 1",
            "delete k",
            "delete k",
            "mg lease N3600 t v",
            "mg lease t N3600",
            "ms r 1 T3600\r\nr",
            "mg r R7200 T9000 t",
            "mg r t T3600",
            "mg v N3600 T7200 t",
            "ma n N3600 J40 v t",
            "incr n 5",
            "decr n 3",
            "me n",
            "sset s 9 0\r\n\0\2ab\0\1c\0\0",
            "sget s",
            "SET c 10 PX 3600000",
            "INCRBY c -15",
            "INCRBYFLOAT c 0.5",
            "SET c hello KEEPTTL",
            "GETRANGE c 1 3",
            "EXPIRE c 7200 GT",
            "PTTL c",
            "GETSET c new",
            "APPEND c er",
            "GETDEL c",
            "stats slabs",
            "verbosity 0",
            "flush_all 3600",
            "flush_all",
            "get n");

    static void record(Build build, Release release) throws Exception {
        release.writeJson("link/commands.json", record(build, false, COMMANDS));
        release.writeJson("link/login.json", record(build, true, List.of("set k 0 0 1\r\nv", "get k")));
    }

    private static LinkTranscript record(Build build, boolean login, List<String> commands) throws Exception {
        try (var servers = new Servers(build)) {
            LinkConnection node =
                    servers.own(new LinkConnection(startNode(servers, login).port()));
            var passed = new LinkedBlockingQueue<Exchange>();
            var greeting = new AtomicReference<byte[]>();
            LinkListener tap = servers.own(new LinkListener(() -> request -> {
                synchronized (passed) {
                    // All of the router's connections share one to the node, which is greeted once.
                    boolean greets = LinkFrames.isGreeting(request);
                    if (greets && greeting.get() != null) {
                        return greeting.get();
                    }
                    byte[] reply = node.ask(request);
                    greeting.compareAndSet(null, reply);
                    passed.add(new Exchange(HEX.formatHex(request), HEX.formatHex(reply)));
                    return reply;
                }
            }));
            Larder router = startRouter(servers, tap, login);
            var transcript =
                    new LinkTranscript(System.currentTimeMillis(), login, new ArrayList<>(), new ArrayList<>());
            passed.drainTo(transcript.opening);
            for (String command : commands) {
                var step = new Step(command, new ArrayList<>(), ask(router, command));
                passed.drainTo(step.link);
                step.link.removeAll(transcript.opening);
                transcript.steps.add(step);
            }
            return transcript;
        }
    }

    static Larder startNode(Servers servers, boolean login) throws IOException {
        return login ? servers.node("-Y", passwordFile()) : servers.node();
    }

    /** Returns once the router has met the node. */
    static Larder startRouter(Servers servers, LinkListener node, boolean login) throws IOException {
        List<String> flags =
                new ArrayList<>(List.of("--partition", "even", "--timeout", "10s", "--nodes", "n=" + node.address()));
        if (login) {
            Collections.addAll(flags, "--node-auth-file", passwordFile());
        }
        Larder router = servers.router(flags.toArray(String[]::new)).awaitServing();
        assertThat(ask(router, "delete absent")).isEqualTo("NOT_FOUND\r\n");
        return router;
    }

    private static String passwordFile() throws IOException {
        return Files.writeString(Program.newDirectory("login").resolve("users"), "user:password\n")
                .toString();
    }

    static String ask(Larder router, String command) {
        boolean redis = Character.isUpperCase(command.charAt(0));
        try (Wire wire = new Wire(redis ? router.respPort() : router.port())) {
            wire.send(command + Wire.CRLF + (redis ? "PING" : "mn") + Wire.CRLF);
            var answer = new StringBuilder();
            for (String line = wire.readLine(); !line.equals(redis ? "+PONG" : "MN"); line = wire.readLine()) {
                answer.append(line).append(Wire.CRLF);
            }
            return answer.toString();
        }
    }
}
