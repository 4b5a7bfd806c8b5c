package dev.larder.acceptance.release;

import dev.larder.acceptance.fixture.Program;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** A Larder to run: this checkout's, or a release's while its fixtures are recorded. */
record Build(Path launcher, Path lib) {
    private static final Path ROOT = Path.of(System.getProperty("larder.root"));

    static final Build PRESENT = new Build(ROOT.resolve("larder"), ROOT.resolve(".build/current/lib"));

    static Build in(Path home) {
        return new Build(home.resolve("bin/larder"), home.resolve("lib"));
    }

    List<String> command(String... arguments) {
        return Stream.concat(Stream.of(launcher.toString()), Stream.of(arguments))
                .toList();
    }

    /** Returns the standard output of a command that must succeed. */
    String run(String... arguments) throws IOException {
        Path output = Program.newDirectory("output").resolve("stdout");
        List<String> command = new ArrayList<>(List.of("bash", "-c", "exec \"$@\" >\"$0\"", output.toString()));
        command.addAll(command(arguments));
        Program.run(command);
        return Files.readString(output);
    }

    List<Path> jars() throws IOException {
        // The launcher builds, if it has to.
        run("--version");
        try (Stream<Path> files = Files.list(lib.toRealPath())) {
            return files.filter(file -> file.toString().endsWith(".jar"))
                    .sorted()
                    .toList();
        }
    }
}
