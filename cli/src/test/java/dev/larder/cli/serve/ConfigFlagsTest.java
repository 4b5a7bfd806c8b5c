package dev.larder.cli.serve;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.larder.cli.config.ConfigFlags;
import dev.larder.cli.options.Parsers;
import dev.larder.net.StartupException;
import dev.larder.placement.KetamaHash;
import dev.larder.routing.NodeAddress;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import picocli.CommandLine;

class ConfigFlagsTest {
    private static final String NODES = "nodes: [a=127.0.0.1:1, b=127.0.0.1:2]\n";

    private static final String POOLS = """
            web:
              listen: 127.0.0.1:22121
              timeout: 400
              servers:
               - 127.0.0.1:1:1
               - 127.0.0.1:2:3 b:11211
            sessions:
              listen: 127.0.0.1:22122
              redis: true
              servers: [127.0.0.1:3:1]
            """;

    private Path file;

    @BeforeEach
    void nameFile(@TempDir Path folder) {
        file = folder.resolve("larder.yaml");
    }

    @Test
    void everyKindOfFlagCanComeFromTheFile() throws IOException {
        Files.writeString(file, NODES + """
                unix-mask: 0770
                interval: 5s
                autoscale: yes
                fail-multi-get: false
                ketama-weights: {a: 2, b: 1}
                """);
        RouterCommand router = parse();
        assertThat(router.nodes).extracting(NodeAddress::name).containsExactly("a", "b");
        assertThat(router.front.socketMode).isEqualTo("0770");
        assertThat(router.routing.adaptive.balancing.interval).isEqualTo(Duration.ofSeconds(5));
        assertThat(router.routing.adaptive.scaling.autoscale).isTrue();
        assertThat(router.routing.failMultiGet).isFalse();
        assertThat(router.routing.ketama.weights).isEqualTo(Map.of("a", 2, "b", 1));
    }

    @Test
    void flagsOnTheCommandLineReplaceTheFilesValuesAndLists() throws IOException {
        Files.writeString(file, NODES + "port: 1\nautoscale: true\n");
        RouterCommand router = parse("-p", "2", "--nodes", "c=127.0.0.1:3", "--autoscale=false");
        assertThat(router.front.port).isEqualTo(2);
        assertThat(router.nodes).extracting(NodeAddress::name).containsExactly("c");
        assertThat(router.routing.adaptive.scaling.autoscale).isFalse();
    }

    @Test
    void rereadingSeesTheNewFileUnderTheSameCommandLine() throws IOException {
        Files.writeString(file, NODES + "alpha: 0.1\nbeta: 0.1\nautoscale: true\n");
        RouterCommand running = parse("--beta", "0.5");
        Files.writeString(file, NODES + "alpha: 0.2\nbeta: 0.2\n");
        AdaptiveFlags fresh = running.config.reread(RouterCommand.class, new AdaptiveFlags()).routing.adaptive;
        assertThat(fresh.balancing.alpha).isEqualTo("0.2");
        assertThat(fresh.balancing.beta).isEqualTo(0.5);
        assertThat(fresh.scaling.autoscale).isFalse();
    }

    @ParameterizedTest
    @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE"})
    void aFileSavedOnWindowsIsRead(String encoding) throws IOException {
        Files.writeString(file, "\uFEFFport: 7\r\nnodes:\r\n  - é=127.0.0.1:1\r\n", Charset.forName(encoding));
        RouterCommand router = parse();
        assertThat(router.front.port).isEqualTo(7);
        assertThat(router.nodes).extracting(NodeAddress::name).containsExactly("é");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            aplha: 1            | unknown key "aplha"; did you mean "alpha"?
            HTTP_PORT: 1        | unknown key "HTTP_PORT"; did you mean "http-port"?
            child: true         | unknown key "child"; the keys are
            config: other.yaml  | --config belongs on the command line
            nodes: c:1          | "nodes" is already set on line 1
            interval: 5         | interval: "5" is not a duration
            port: [1, 2]        | "port" takes one value, not a list
            port:               | "port" lacks a value
            port: *other        | "port" uses an alias
            autoscale: maybe    | "autoscale" is true or false, not "maybe"
            ketama-hash-tag: {} | "ketama-hash-tag" takes no keys of its own
            port: 1: 2          | not YAML: mapping values are not allowed here
            user: é             | this is not UTF-8
            """)
    void aMistakeIsReportedWithItsLine(String line, String complaint) throws IOException {
        Files.writeString(file, NODES + line + "\n", ISO_8859_1);
        assertThatThrownBy(this::parse)
                .isInstanceOf(StartupException.class)
                .hasMessageStartingWith(file + ":2: " + complaint);
    }

    @Test
    void aCommentMayBeInAnyEncoding() throws IOException {
        Files.writeString(file, "# Caché de Zoë\nport: 7 # é\n", ISO_8859_1);

        assertThat(parse().front.port).isEqualTo(7);
    }

    @Test
    void debiansMemcachedConfGivesANodesFlagsAndTheCommandLineWins() throws IOException {
        Files.writeString(file, """
                # Run as a daemon.
                -d
                logfile /var/log/memcached.log
                -m 128   # MiB
                -p 11300 -c2000
                -vv
                -u memcache
                -l 127.0.0.1
                -l ::1
                -P '/run/a folder/memcached.pid'
                --disable-evictions
                """);

        ServerCommand node = parse(ServerCommand::new, "-p", "9");

        assertThat(node.memoryBytes).isEqualTo(128 << 20);
        assertThat(node.front.port).isEqualTo(9);
        assertThat(node.front.maxConnections).isEqualTo(2000);
        assertThat(node.front.verbose).hasSize(2);
        assertThat(node.front.addresses).containsExactly("127.0.0.1", "::1");
        assertThat(node.process.pidFile).isEqualTo(Path.of("/run/a folder/memcached.pid"));
        assertThat(node.process.daemon).isFalse();
        assertThat(node.noEvictions).isTrue();
    }

    @Test
    void redHatsVariablesGiveANodesFlags() throws IOException {
        Files.writeString(file, "PORT=\"11300\"\nCACHESIZE=\"32\"\nOPTIONS=\"-l 127.0.0.1,::1 -t 3\"\n");

        ServerCommand node = parse(ServerCommand::new);

        assertThat(List.of(node.front.port, node.front.threads)).containsExactly(11300, 3);
        assertThat(node.memoryBytes).isEqualTo(32 << 20);
        assertThat(node.front.addresses).containsExactly("127.0.0.1", "::1");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            -Q 3       | Larder does not have -Q
            -m lots    | -m: "lots" is not a size
            -m         | -m lacks a value
            memory 64  | expected one of memcached's flags
            -P "a      | a quotation mark is not closed
            """)
    void aMistakeInMemcachedConfIsReportedWithItsLine(String line, String complaint) throws IOException {
        Files.writeString(file, "-p 1\n" + line + "\n");

        assertThatThrownBy(() -> parse(ServerCommand::new)).hasMessageStartingWith(file + ":2: " + complaint);
    }

    @Test
    void twemproxysPoolIsChosenByNameAndKeepsItsDefaults() throws IOException {
        Files.writeString(file, POOLS);

        RouterCommand router = parse("--pool", "web");

        assertThat(router.nodes).extracting(NodeAddress::name).containsExactly("127.0.0.1:1", "b:11211:11211");
        assertThat(router.routing.ketama.weights).isEqualTo(Map.of("b:11211:11211", 3));
        assertThat(router.routing.ketama.hash).isEqualTo(KetamaHash.FNV1A_64);
        assertThat(router.routing.isAdaptive()).isFalse();
        assertThat(router.routing.timeout).isEqualTo(Duration.ofMillis(400));
        assertThat(router.front.port).isEqualTo(22121);
        assertThatThrownBy(this::parse).hasMessageContaining("give --pool with one of web, sessions");
        assertThatThrownBy(() -> parse("--pool", "sessions")).hasMessageStartingWith(file + ":9: \"redis\" pools");
    }

    private RouterCommand parse(String... flags) {
        return parse(RouterCommand::new, flags);
    }

    private <T> T parse(Supplier<T> newVerb, String... flags) {
        List<String> line = Stream.concat(Stream.of("--config", file.toString()), Stream.of(flags))
                .toList();
        CommandLine verb = Parsers.configure(new CommandLine(newVerb.get()));
        ConfigFlags.attach(verb, newVerb, line);
        verb.parseArgs(line.toArray(String[]::new));
        return verb.getCommand();
    }
}
