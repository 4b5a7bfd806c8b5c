package dev.larder.acceptance.packages;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.larder.acceptance.fixture.Http;
import dev.larder.acceptance.fixture.Manual;
import dev.larder.acceptance.fixture.Ports;
import dev.larder.acceptance.fixture.Program;
import dev.larder.acceptance.fixture.Text;
import dev.larder.acceptance.fixture.Wire;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@EnabledOnOs(OS.LINUX)
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
@Tag("long")
class PackagesTest {
    private static final Path ROOT = Path.of(System.getProperty("larder.root"));
    private static final boolean HAS_DPKG = Files.exists(Path.of("/usr/bin/dpkg-deb"));

    /** The JVM refuses to start unless it can use the cache. It is told of far more memory than the build had. */
    private static final String INSIST_ON_THE_CACHE = "-XX:AOTMode=on -XX:MaxRAM=256g";

    private Path scratch = ROOT;

    @BeforeAll
    void buildAndUnpack(@TempDir Path folder) throws IOException {
        scratch = folder;
        run(ROOT.resolve("larder"), "package", "--fast", "--output", scratch);
        run("tar", "-C", Files.createDirectory(archive()), "--strip-components=1", "-xf", built(".tar.gz"));
        if (HAS_DPKG) {
            run("dpkg-deb", "--raw-extract", built(".deb"), debian());
        }
        // All that the launcher may need of the host.
        Files.createDirectory(scratch.resolve("path"));
        run("bash", "-c", "ln -s $(type -P bash readlink) \"$0\"", scratch.resolve("path"));
    }

    @Test
    void theArchiveServesThroughALinkWithNoJavaAndNoTemporaryFolder() throws IOException {
        Path link =
                Files.createSymbolicLink(scratch.resolve("larder"), archive().resolve("bin/larder"));
        int port = Ports.free();
        int httpPort = Ports.free();
        List<String> command = withoutJava(link, "up", "--nodes", 2, "-p", port, "--http-port", httpPort);
        Collections.addAll(command, "--resp-port", "0", "--state-dir", scratch + "/state");
        try (var up = new Program(command)) {
            up.await("it prints its address", () -> up.output().contains(Ports.address(port)));
            try (var wire = new Wire(port)) {
                List<String> keys = Text.keys("key", 50);
                Text.setAll(wire, keys, "x");
                assertThat(Text.get(wire, keys)).containsOnlyKeys(keys);
            }
            assertThat(Http.get(httpPort, "/healthz").statusCode()).isEqualTo(200);
            assertThat(up.descendants())
                    .hasSize(2)
                    .allSatisfy(node -> assertThat(Files.readString(Path.of("/proc/" + node.pid() + "/maps")))
                            .contains(archive().toRealPath() + "/runtime/lib/libnetty_transport_native"));
            assertThat(up.output()).doesNotContain("Exception", "NoClassDefFoundError");
        }
    }

    @Test
    void theArchiveRunsTheTools() {
        Path page = scratch.resolve("plan.html");

        String report = Program.run(withoutJava(archive().resolve("bin/larder"), "plan", "--json", "--html", page));

        assertThat(report).startsWith("{").contains("\"schemes\"");
        assertThat(page).content().contains("uPlot");
    }

    @Test
    void theArchiveNamesTheLicenceOfEachLibrary() throws IOException {
        try (Stream<Path> jars = Files.list(archive().resolve("lib/jars"))) {
            List<String> libraries = jars.map(
                            jar -> jar.getFileName().toString().replace(".jar", ""))
                    .filter(name -> !name.startsWith("larder-"))
                    .toList();
            assertThat(archive().resolve("licenses/THIRD-PARTY")).content().contains(libraries);
        }
        assertThat(archive().resolve("licenses")).isDirectoryRecursivelyContaining("glob:**/slf4j-api-*/LICENSE.txt");
        assertThat(archive().resolve("runtime/legal/java.base/LICENSE")).isNotEmptyFile();
    }

    @Test
    void theDebsCommandAcceptsItsOwnSettings() {
        assumeTrue(HAS_DPKG, "needs dpkg-deb");
        Path settings = debian().resolve("etc/larder/router.yaml");

        assertThat(Program.run(
                        withoutJava(debian().resolve("usr/bin/larder"), "router", "--config", settings, "--check")))
                .contains("valid");
        assertThat(settings).content().contains("\nlisten: 127.0.0.1\n");
        assertThat(debian().resolve("etc/larder/node.conf")).content().contains("FLAGS=\"-l 127.0.0.1 ");
    }

    @Test
    void theDebHasUnitsConffilesAndCompletionThatOnlyRootMayChange() throws IOException {
        assumeTrue(HAS_DPKG, "needs dpkg-deb");

        assertThat(debian().resolve("DEBIAN/conffiles")).hasContent("/etc/larder/node.conf\n/etc/larder/router.yaml");
        assertThat(debian().resolve("DEBIAN/control")).content().doesNotContainPattern("@[A-Z]+@");
        assertThat(run("dpkg-deb", "--contents", built(".deb")))
                .contains(
                        "./lib/systemd/system/larder-node.service",
                        "./lib/systemd/system/larder-router.service",
                        "./usr/share/bash-completion/completions/larder",
                        "./usr/share/doc/larder/copyright",
                        "./usr/share/doc/larder/licenses/THIRD-PARTY")
                .satisfies(listing -> assertThat(listing.lines())
                        .allMatch(line -> line.matches("(l.{9}|...[-x]r-.r-.) root/root .*")));
    }

    @Test
    void theArchiveHasEverythingThatItsDocsLinkTo() throws IOException {
        assertLinksResolve(archive());
    }

    @Test
    void theDebHasEverythingThatItsDocsLinkTo() throws IOException {
        assumeTrue(HAS_DPKG, "needs dpkg-deb");

        assertLinksResolve(debian().resolve("usr/share/doc/larder"));
    }

    private static void assertLinksResolve(Path folder) throws IOException {
        assertThat(folder.resolve("monitoring/alerts.yml")).isNotEmptyFile();
        assertThat(folder.resolve("monitoring/grafana.json")).isNotEmptyFile();
        assertThat(Manual.brokenLinks(folder)).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(strings = {Ports.HOST, "2001:db8::2"})
    void theRouterAcceptsTheFlagsOfTheKubernetesManifest(String podAddress) throws IOException {
        Path token = Files.writeString(scratch.resolve("token"), "0123456789abcdef0123456789abcdef\n");
        List<String> flags = Files.readAllLines(ROOT.resolve("packaging/kubernetes/router.yaml")).stream()
                .filter(line -> line.strip().startsWith("- --"))
                .map(line -> line.strip()
                        .substring(2)
                        .replace("$(POD_IP)", podAddress)
                        .replace("/etc/larder/admin/token", token.toString()))
                .toList();
        List<String> command = withoutJava(archive().resolve("bin/larder"), "router", "--check");
        command.addAll(flags);

        assertThat(flags).contains("--admin-token-file=" + token);
        assertThat(Program.run(command)).contains("valid");
    }

    private Path archive() {
        return scratch.resolve("with a space");
    }

    private Path debian() {
        return scratch.resolve("debian");
    }

    private Path built(String suffix) throws IOException {
        try (Stream<Path> files = Files.list(scratch)) {
            return files.filter(file -> file.toString().endsWith(suffix))
                    .findFirst()
                    .orElseThrow();
        }
    }

    private List<String> withoutJava(Object... words) {
        var command = new ArrayList<>(List.of("env", "-i", "PATH=" + scratch.resolve("path")));
        command.add("LARDER_JAVA_OPTS=" + INSIST_ON_THE_CACHE + " -Dio.netty.native.workdir=/proc");
        Stream.of(words).map(Object::toString).forEach(command::add);
        return command;
    }

    private static String run(Object... words) {
        return Program.run(Stream.of(words).map(Object::toString).toList());
    }
}
