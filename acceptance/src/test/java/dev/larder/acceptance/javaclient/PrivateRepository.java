package dev.larder.acceptance.javaclient;

import static org.assertj.core.api.Assertions.assertThat;

import dev.larder.acceptance.fixture.Program;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.spi.ToolProvider;
import java.util.stream.Stream;

/**
 * A local Maven repository that holds this build's modules and links to everything else in the user's. Installing
 * here rebuilds nothing, and changes neither the running build nor the Larder that the user has installed.
 */
final class PrivateRepository implements AutoCloseable {
    private static final Path ROOT = Path.of(System.getProperty("larder.root"));
    private static final Path USERS = Path.of(System.getProperty("localRepository"));

    final Path path = Program.newDirectory("repository");

    private final List<Path> links = new ArrayList<>();
    private final String version;

    PrivateRepository(String version) throws IOException {
        this.version = version;
        linkAllBut(USERS, path, "dev");
        linkAllBut(USERS.resolve("dev"), Files.createDirectory(path.resolve("dev")), "larder");
        Files.copy(ROOT.resolve("pom.xml"), file("parent", "pom"));
    }

    /** Packs the module's classes, since a build that stops at the test phase has made no jars. */
    void install(String module) throws IOException {
        Files.copy(ROOT.resolve(module).resolve("pom.xml"), file(module, "pom"));
        String classes = ROOT.resolve(module).resolve("target/classes").toString();
        int status = ToolProvider.findFirst("jar")
                .orElseThrow()
                .run(System.out, System.err, "-cf", file(module, "jar").toString(), "-C", classes, ".");
        assertThat(status).as("packing %s", module).isZero();
    }

    private Path file(String module, String extension) throws IOException {
        String artifact = "larder-" + module;
        return Files.createDirectories(path.resolve("dev", "larder", artifact, version))
                .resolve(artifact + "-" + version + "." + extension);
    }

    private void linkAllBut(Path from, Path to, String exception) throws IOException {
        if (Files.isDirectory(from)) {
            try (Stream<Path> entries = Files.list(from)) {
                for (Path target :
                        entries.filter(each -> !each.endsWith(exception)).toList()) {
                    links.add(Files.createSymbolicLink(to.resolve(target.getFileName()), target));
                }
            }
        }
    }

    @Override
    public void close() throws IOException {
        for (Path link : links) {
            Files.delete(link);
        }
    }
}
