package dev.larder.acceptance.operations;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import dev.larder.acceptance.fixture.DebianPackage;
import dev.larder.acceptance.fixture.Ports;
import dev.larder.acceptance.fixture.Program;
import dev.larder.acceptance.fixture.ServerProcess;
import dev.larder.acceptance.fixture.Text;
import dev.larder.acceptance.fixture.Wire;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Keys that another program placed on stock nodes are all found through Larder. */
class KetamaTest {
    /** The smallest pool in which single-precision rounding costs each node a digest. */
    private static final int ROUNDING_POOL = 25;

    private static final List<Service> NODES = new ArrayList<>();
    private static final List<String> ASCII_KEYS = Text.keys("key:", 1000);

    private static final String PYLIBMC = """
            import pylibmc, sys
            client = pylibmc.Client(sys.argv[3:], behaviors={sys.argv[1]: True})
            for key in open(sys.argv[2], "rb").read().split(b"\\n")[:-1]:
                assert client.set(key, b"x")
            """;

    private static final String PHP = """
            $client = new Memcached();
            if ($argv[1] == 'OPT_LIBKETAMA_COMPATIBLE') {
                $client->setOption(Memcached::OPT_LIBKETAMA_COMPATIBLE, true);
            } else {
                $client->setOption(Memcached::OPT_DISTRIBUTION, Memcached::DISTRIBUTION_CONSISTENT);
            }
            foreach (array_slice($argv, 3) as $server) {
                $client->addServer(...explode(':', $server));
            }
            foreach (file($argv[2], FILE_IGNORE_NEW_LINES) as $key) {
                %s;
            }
            """;

    @TempDir
    private Path directory;

    @BeforeAll
    static void startNodes() {
        for (int i = 0; i < ROUNDING_POOL; i++) {
            NODES.add(Service.memcached());
        }
    }

    @AfterAll
    static void stopNodes() {
        NODES.forEach(Service::close);
    }

    @BeforeEach
    void emptyNodes() {
        for (Service node : NODES) {
            try (Wire wire = node.connect()) {
                assertThat(wire.ask("flush_all")).isEqualTo("OK");
            }
        }
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "fnv1_64",
                "fnv1a_64",
                "fnv1_32",
                "fnv1a_32",
                "one_at_a_time",
                "crc16",
                "crc32",
                "crc32a",
                "hsieh",
                "jenkins",
                "murmur"
            })
    @Tag("long")
    void eachHashAgreesWithNutcrackerOnNamedNodes(String hash) throws IOException {
        List<String> keys = mixedKeys();
        Path config = writeThroughNutcracker(
                "hash: " + hash + "\n  distribution: modula", each(5, i -> address(i) + ":1 node" + i), keys);
        assertFoundBy(keys, config);
    }

    @ParameterizedTest
    @ValueSource(strings = {"ketama", "modula"})
    void nutcrackersOwnFileStartsARouterThatFindsEveryKey(String distribution) throws IOException {
        List<String> keys = mixedKeys();
        List<String> servers =
                List.of(address(0) + ":2 zeta", address(1) + ":1", address(2) + ":5 b", address(3) + ":1 a:11211");

        Path config =
                writeThroughNutcracker("distribution: " + distribution + "\n  auto_eject_hosts: true", servers, keys);

        assertThat(assertFoundBy(keys, config)).contains(config + ":4: ignoring auto_eject_hosts");
    }

    /** Returns the router's log. */
    private static String assertFoundBy(List<String> keys, Path config) {
        try (ServerProcess router = ServerProcess.router("--config", config.toString());
                Wire wire = router.connect()) {
            assertThat(Text.get(wire, keys).size()).as("hits").isEqualTo(keys.size());
            return router.log();
        }
    }

    @Test
    void theDefaultAgreesWithNutcrackersMd5OnUnnamedNodesWhereRoundingMatters() throws IOException {
        List<String> keys = mixedKeys();
        writeThroughNutcracker("hash: md5", each(ROUNDING_POOL, i -> address(i) + ":1"), keys);

        assertFound(keys, each(ROUNDING_POOL, KetamaTest::address));
    }

    @Test
    void tagsAndWeightsAgreeWithNutcracker() throws IOException {
        List<String> keys = Stream.of("a{#}b", "{#}", "#{}x", "{}{#}", "#{open", "#{", "#}{", "}{#}{x}", "{{#}}")
                .flatMap(form -> each(100, i -> form.replace("#", "" + i * 7919)).stream())
                .toList();
        writeThroughNutcracker("hash_tag: \"{}\"", each(3, i -> address(i) + ":" + (1 + 3 * i) + " n" + i), keys);

        String flags = "--ketama-hash fnv1a_64 --ketama-hash-tag {} --ketama-weights n1=4,n2=7";
        assertFound(keys, each(3, i -> "n" + i + "=" + address(i)), words(flags));
    }

    @ParameterizedTest
    @CsvSource({"ketama, --ketama-ring unweighted --ketama-hash one_at_a_time", "ketama_weighted, ''"})
    void eachRingAgreesWithPylibmc(String behavior, String flags) throws IOException {
        DebianPackage.PYLIBMC.require();
        List<String> keys = mixedKeys();
        List<String> nodes = each(ROUNDING_POOL, KetamaTest::address);
        runClient(List.of("/usr/bin/python3", "-c", PYLIBMC, behavior), keys, nodes);

        assertFound(keys, nodes, words(flags));
    }

    @ParameterizedTest
    @CsvSource({
        "OPT_LIBKETAMA_COMPATIBLE, 3, ''",
        "DISTRIBUTION_CONSISTENT, 1, --ketama-ring unweighted --ketama-hash one_at_a_time",
        "DISTRIBUTION_CONSISTENT, 3, --ketama-hash one_at_a_time"
    })
    void eachRingAgreesWithPhpMemcached(String setting, int firstWeight, String flags) throws IOException {
        runClient(
                php(setting, "$client->set($key, 'x') or exit(1)"),
                ASCII_KEYS,
                each(4, i -> address(i) + ":" + (i == 0 ? firstWeight : 1)));

        String weights = firstWeight == 1 ? "" : " --ketama-weights " + address(0) + "=" + firstWeight;
        assertFound(ASCII_KEYS, each(4, KetamaTest::address), words(flags + weights));
    }

    @Test
    void theDefaultPortIsLeftOutOfANameAsLibmemcachedLeavesItOut() throws IOException {
        // The client only computes here; it connects to none of these addresses.
        List<String> hosts = each(3, i -> "127.0.0." + (i + 1));
        List<String> owners = runClient(
                        php("OPT_LIBKETAMA_COMPATIBLE", "echo $client->getServerByKey($key)['host'], PHP_EOL"),
                        ASCII_KEYS,
                        each(3, i -> hosts.get(i) + ":11211:1"))
                .lines()
                .toList();
        for (int i = 0; i < ASCII_KEYS.size(); i++) {
            try (Wire wire = NODES.get(hosts.indexOf(owners.get(i))).connect()) {
                assertThat(Text.set(wire, ASCII_KEYS.get(i), "x")).isEqualTo("STORED");
            }
        }

        assertFound(ASCII_KEYS, each(3, i -> hosts.get(i) + ":11211=" + address(i)));
    }

    @ParameterizedTest
    @CsvSource({
        "--ketama-weights b=2, no node is named \"b\"",
        "--ketama-weights a=0, the least is 1",
        "--ketama-weights a=2 --ketama-ring unweighted, needs --ketama-ring weighted",
        "--ketama-hash-tag {, two ASCII characters"
    })
    void aSettingThatCannotHoldIsRefusedAtStart(String flags, String message) {
        String[] line = words(flags + " --partition ketama --nodes a=" + address(0));

        assertThat(Service.refusal(Program.larder("router", Ports.free(), line)))
                .contains(message);
    }

    private Path writeThroughNutcracker(String setting, List<String> servers, List<String> keys) throws IOException {
        int port = Ports.free();
        Path config = Files.writeString(directory.resolve("nutcracker.yml"), """
                pool:
                  listen: %s
                  %s
                  servers:
                   - %s
                """.formatted(
                        Ports.address(port), setting, String.join("\n   - ", servers)));
        List<String> command = List.of(
                DebianPackage.NUTCRACKER.require(), "-c", config.toString(), "-a", Ports.HOST, "-s", "" + Ports.free());
        try (Service nutcracker = Service.launch(port, command).awaitListening();
                Wire wire = nutcracker.connect()) {
            Text.setAll(wire, keys, "x");
        }
        return config;
    }

    private String runClient(List<String> client, List<String> keys, List<String> servers) throws IOException {
        List<String> command = new ArrayList<>(client);
        command.add(Files.write(directory.resolve("keys"), keys, ISO_8859_1).toString());
        command.addAll(servers);
        return Program.run(command);
    }

    private static List<String> php(String setting, String statementPerKey) {
        DebianPackage.PHP_MEMCACHED.require();
        return List.of(DebianPackage.PHP.require(), "-r", PHP.formatted(statementPerKey), setting);
    }

    /** Each key is on one node only, so a hit shows that Larder chose the same node. */
    private static void assertFound(List<String> keys, List<String> nodes, String... flags) {
        try (Wire first = NODES.getFirst().connect()) {
            assertThat(Text.get(first, keys)).as("the first node's share").hasSizeLessThan(keys.size());
        }
        try (Service router = Service.router(String.join(",", nodes), Service.with(flags, "--partition", "ketama"));
                Wire wire = router.connect()) {
            assertThat(Text.get(wire, keys).size()).as("hits").isEqualTo(keys.size());
        }
    }

    /** Keys of many lengths; on x86, whose signed characters Larder follows, half have bytes above 127. */
    private static List<String> mixedKeys() {
        String accent = System.getProperty("os.arch").equals("amd64") ? "\u00c3\u00a9" : "e";
        return each(1000, i -> i * 7919 + "k".repeat(i % 13) + (i % 2 == 0 ? accent : ""));
    }

    private static List<String> each(int count, IntFunction<String> element) {
        return IntStream.range(0, count).mapToObj(element).toList();
    }

    private static String address(int node) {
        return NODES.get(node).address();
    }

    private static String[] words(String line) {
        return line.isBlank() ? new String[0] : line.strip().split(" ", -1);
    }
}
