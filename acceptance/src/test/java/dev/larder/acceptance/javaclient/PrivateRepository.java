package dev.larder.acceptance.javaclient;

import dev.larder.acceptance.fixture.Program;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.stream.Stream;

/**
 * A local Maven repository that has what {@code ./larder install} puts there, and links to everything else in the user's.
 * It changes neither the running build nor the Larder that the user has installed.
 */
final class PrivateRepository implements AutoCloseable {
    private static final Path ROOT = Path.of(System.getProperty("larder.root"));
    private static final Path USERS = Path.of(System.getProperty("localRepository"));

    final Path path = Program.newDirectory("repository");

    private final List<Path> links = new ArrayList<>();

    PrivateRepository() throws IOException {
        linkAllBut(USERS, path, "dev");
        linkAllBut(USERS.resolve("dev"), Files.createDirectory(path.resolve("dev")), "larder");
        Program.run(List.of(ROOT.resolve("larder").toString(), "install", "-Dmaven.repo.local=" + path));
    }

    /** Runs Maven on a project outside this one, with that JDK. */
    void build(Path project, Path jdk, String... arguments) {
        var command = new ArrayList<>(List.of(
                "env",
                "-u",
                "MAVEN_OPTS",
                "JAVA_HOME=" + jdk,
                "mvn",
                "--batch-mode",
                "--quiet",
                "--file=" + project.resolve("pom.xml"),
                "-Dmaven.repo.local=" + path));
        Collections.addAll(command, arguments);
        Program.run(command);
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
