package dev.larder.acceptance.javaclient;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.larder.acceptance.fixture.DebianPackage;
import dev.larder.acceptance.fixture.Http;
import dev.larder.acceptance.fixture.Ports;
import dev.larder.acceptance.fixture.Program;
import dev.larder.acceptance.fixture.ServerProcess;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.util.FileSystemUtils;

/** What {@code ./larder install} gives, used by projects of their own. */
@Tag("long")
@Timeout(600)
class InstalledJarsTest {
    private static final Path ROOT = Path.of(System.getProperty("larder.root"));
    private static final String POM = """
        <project xmlns="http://maven.apache.org/POM/4.0.0">
          <modelVersion>4.0.0</modelVersion>
          <groupId>example</groupId>
          <artifactId>example</artifactId>
          <version>1</version>
          <properties>
            <maven.compiler.release>%d</maven.compiler.release>
            <project.build.sourceEncoding>UTF-8</project.build.sourceEncoding>
          </properties>
          <dependencies>%s</dependencies>
        </project>
        """;

    @AutoClose
    private static PrivateRepository repository;

    @AutoClose
    private final ServerProcess node = ServerProcess.node("--resp-port", "" + Ports.free());

    private final Path jdk17 =
            Path.of(DebianPackage.JDK_17.require()).toRealPath().getParent().getParent();
    private final Path project = Program.newDirectory("example");

    InstalledJarsTest() throws IOException {}

    @BeforeAll
    @Timeout(600)
    static void install() throws IOException {
        repository = new PrivateRepository();
    }

    @Test
    void theManualsExampleRunsOnJava17WithTwoOtherJars() throws IOException {
        build(
                jdk17,
                17,
                find("docs/java.md", "```xml\n(.*?)```"),
                Map.of("Example.java", find("docs/java.md", "```java\n(.*?)```")));

        assertThat(run(jdk17, "-cp", classPath(), "Example", node.address()))
                .containsExactly("Welcome", "Rendered about", "1", "10000000 bytes");
        assertThat(project.resolve("target/dependency").toFile().list())
                .extracting(jar -> jar.replaceAll("-[0-9.]+jar", ""))
                .containsExactlyInAnyOrder("larder-client", "slf4j-api", "jspecify");
    }

    @Test
    void aModuleRunsTheEmbeddedNodeAndTheClientOnTheirOwnNativeTransports() throws IOException {
        Path jdk = Path.of(System.getProperty("java.home"));
        String client = find("docs/java.md", "```xml\n(.*?)```");
        build(
                jdk,
                25,
                client + client.replace("larder-client", "larder-node"),
                Map.of(
                        "module-info.java", "module example { requires dev.larder.client; requires dev.larder.node; }",
                        "Main.java", """
                package example;
                import dev.larder.client.*;
                import java.nio.file.*;
                public class Main {
                    public static void main(String[] none) throws Exception {
                        try (var node = dev.larder.embedded.EmbeddedLarder.start();
                                var client = LarderClient.builder(node.address()).nearCache(1000).build();
                                var redis = new java.net.Socket("127.0.0.1", node.respPort())) {
                            System.out.println(client.cache(Codec.string()).getOrLoad("k", Ttl.none(), key -> "loaded"));
                            redis.getOutputStream().write("EVAL return(6*7) 0\\r\\n".getBytes());
                            System.out.println(new String(redis.getInputStream().readNBytes(3)));
                            System.out.println(Files.readString(Path.of("/proc/self/maps")));
                        }
                    }
                }"""));

        List<String> output = run(jdk, "-p", classPath().replace("/*", ""), "-m", "example/example.Main");

        assertThat(output).containsSequence("loaded", ":42");
        assertThat(String.join("", output))
                .contains("client_shaded_netty_transport_native_epoll", "embedded_shaded_netty_transport_native_epoll");
    }

    @ParameterizedTest
    @CsvSource({"client, client", "node, embedded", "spring-boot-starter, spring"})
    void aJarHasNoClassOutsideItsPackageAndComesWithSourcesAndJavadoc(String module, String name) throws IOException {
        String version = find("pom.xml", "larder-parent</artifactId>\\s*<version>(.*?)<");
        String base = repository.path + "/dev/larder/larder-%s/%s/larder-%1$s-%2$s".formatted(module, version);
        try (var jar = new ZipFile(base + ".jar")) {
            assertThat(jar.stream()
                            .map(ZipEntry::getName)
                            .filter(entry -> entry.endsWith(".class") && !entry.endsWith("module-info.class")))
                    .isNotEmpty()
                    .allMatch(entry -> entry.startsWith("dev/larder/" + name + "/"));
        }
        assertThat(Path.of(base + "-sources.jar")).isNotEmptyFile();
        assertThat(Path.of(base + "-javadoc.jar")).isNotEmptyFile();
    }

    @ParameterizedTest
    @ValueSource(strings = {"spring-boot-3", "spring-boot-4"})
    void theExampleApplicationCachesBesideLettuce(String boot) throws IOException {
        FileSystemUtils.copyRecursively(ROOT.resolve("examples/spring-boot"), project);
        repository.build(
                project,
                jdk17,
                "-Dboot.version=" + find("pom.xml", "<" + boot + ".version>(.*?)<"),
                "clean",
                "package");
        int port = Ports.free();
        try (var shop = new Program(List.of(
                jdk17 + "/bin/java",
                "-jar",
                project + "/target/shop.jar",
                "--server.port=" + port,
                "--larder.servers=" + node.address(),
                "--shop.redis=redis://" + Ports.address(node.respPort())))) {
            shop.await("the application has started", () -> shop.output().contains("Started Shop"));
            Supplier<String> product =
                    () -> Http.get(port, "/products/green%20tea").body();
            String first = product.get();
            assertThat(product.get()).contains("green tea").isEqualTo(first);
            Http.send("DELETE", port, "/products");
            assertThat(product.get()).isNotEqualTo(first);
            assertThat(Http.send("POST", port, "/visits").body()).isEqualTo("1");
            assertThat(actuator(port, "health").at("/components/larder/status").asText())
                    .isEqualTo("UP");
            assertThat(actuator(port, "metrics/cache.gets?tag=result:hit")
                            .at("/measurements/0/value")
                            .asInt())
                    .isOne();

            node.kill();
            assertThat(product.get()).contains("green tea");
            assertThat(actuator(port, "health").at("/components/larder/status").asText())
                    .isEqualTo("DOWN");
        }
    }

    private static JsonNode actuator(int port, String path) throws IOException {
        return new ObjectMapper().readTree(Http.get(port, "/actuator/" + path).body());
    }

    private void build(Path jdk, int release, String dependencies, Map<String, String> sources) throws IOException {
        Files.writeString(project.resolve("pom.xml"), POM.formatted(release, dependencies));
        for (Map.Entry<String, String> source : sources.entrySet()) {
            Files.writeString(
                    Files.createDirectories(project.resolve("src/main/java")).resolve(source.getKey()),
                    source.getValue());
        }
        repository.build(
                project,
                jdk,
                goal("pom.xml", "maven-compiler-plugin", "compile"),
                goal("cli/pom.xml", "maven-dependency-plugin", "copy-dependencies"));
    }

    private String classPath() {
        return project.resolve("target/classes") + File.pathSeparator + project.resolve("target/dependency/*");
    }

    private static List<String> run(Path jdk, String... arguments) {
        return Program.run(Stream.concat(Stream.of(jdk + "/bin/java"), Stream.of(arguments))
                        .toList())
                .lines()
                .filter(line -> !line.startsWith("SLF4J"))
                .toList();
    }

    private static String goal(String pom, String plugin, String goal) throws IOException {
        return String.join(
                ":", "org.apache.maven.plugins", plugin, find(pom, plugin + "</artifactId>\\s*<version>(.*?)<"), goal);
    }

    private static String find(String file, String regex) throws IOException {
        Matcher match = Pattern.compile(regex, Pattern.DOTALL).matcher(Files.readString(ROOT.resolve(file)));
        assertThat(match.find()).as("%s has %s", file, regex).isTrue();
        return match.group(1);
    }
}
