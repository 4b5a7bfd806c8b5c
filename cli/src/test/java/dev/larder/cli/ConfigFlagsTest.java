package dev.larder.cli;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.larder.net.StartupException;
import dev.larder.routing.NodeAddress;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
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
        AdaptiveFlags fresh = running.config.reread().routing.adaptive;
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

    private RouterCommand parse(String... flags) {
        String[] line = Stream.concat(Stream.of("router", "--config", file.toString()), Stream.of(flags))
                .toArray(String[]::new);
        CommandLine larder = Main.commandLine("router");
        ConfigFlags.attachFile(larder, line);
        larder.parseArgs(line);
        return ConfigFlags.routerOf(larder).getCommand();
    }
}
