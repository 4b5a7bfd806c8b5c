package dev.larder.acceptance.javaclient;

import static org.assertj.core.api.Assertions.assertThat;

import dev.larder.acceptance.fixture.DebianPackage;
import dev.larder.acceptance.fixture.Ports;
import dev.larder.acceptance.fixture.Program;
import dev.larder.acceptance.fixture.Target;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** The dependency and the example of {@code docs/client.md}, as a project of their own on Java 17. */
class DocumentedExampleTest {
    private static final Path ROOT = Path.of(System.getProperty("larder.root"));
    private static final String POM = """
            <project xmlns="http://maven.apache.org/POM/4.0.0">
              <modelVersion>4.0.0</modelVersion>
              <groupId>example</groupId>
              <artifactId>example</artifactId>
              <version>1</version>
              <properties>
                <maven.compiler.release>17</maven.compiler.release>
                <project.build.sourceEncoding>UTF-8</project.build.sourceEncoding>
              </properties>
              <dependencies>DEPENDENCY</dependencies>
            </project>
            """;

    @Test
    @Tag("long")
    void theExampleBuildsAndRunsOnJava17() throws IOException {
        Path jdk =
                Path.of(DebianPackage.JDK_17.require()).toRealPath().getParent().getParent();
        // Building the server also fetches the plugins that the offline build below needs.
        Target.NODE.connectToEmptyCache().close();
        Path project = Program.newDirectory("example");
        Files.writeString(
                project.resolve("pom.xml"), POM.replace("DEPENDENCY", find("docs/client.md", "```xml\n(.*?)```")));
        Files.writeString(
                Files.createDirectories(project.resolve("src/main/java")).resolve("Example.java"),
                find("docs/client.md", "```java\n(.*?)```"));

        build(project, jdk);
        String output = Program.run(List.of(
                jdk.resolve("bin/java").toString(),
                "-cp",
                project.resolve("target/classes") + File.pathSeparator + project.resolve("target/dependency/*"),
                "Example",
                Ports.address(Target.NODE.port())));

        assertThat(output.lines().filter(line -> !line.startsWith("SLF4J")))
                .containsExactly("Welcome", "Rendered about", "1", "10000000 bytes");
    }

    private static void build(Path project, Path jdk) throws IOException {
        try (var repository = new PrivateRepository(versionOf("pom.xml", "larder-parent"))) {
            for (String module : List.of("protocol", "placement", "net", "routing", "client")) {
                repository.install(module);
            }
            Program.run(List.of(
                    "env",
                    "-u",
                    "MAVEN_OPTS",
                    "JAVA_HOME=" + jdk,
                    "mvn",
                    "--batch-mode",
                    "--offline",
                    "--file=" + project.resolve("pom.xml"),
                    "-Dmaven.repo.local=" + repository.path,
                    goal("pom.xml", "maven-compiler-plugin", "compile"),
                    goal("cli/pom.xml", "maven-dependency-plugin", "copy-dependencies")));
        }
    }

    private static String goal(String pom, String plugin, String goal) throws IOException {
        return String.join(":", "org.apache.maven.plugins", plugin, versionOf(pom, plugin), goal);
    }

    private static String versionOf(String pom, String artifact) throws IOException {
        return find(pom, artifact + "</artifactId>\\s*<version>(.*?)<");
    }

    private static String find(String file, String regex) throws IOException {
        Matcher match = Pattern.compile(regex, Pattern.DOTALL).matcher(Files.readString(ROOT.resolve(file)));
        assertThat(match.find()).as("%s has %s", file, regex).isTrue();
        return match.group(1);
    }
}
