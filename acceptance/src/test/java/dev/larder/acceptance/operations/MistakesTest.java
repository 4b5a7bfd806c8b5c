package dev.larder.acceptance.operations;

import static org.assertj.core.api.Assertions.assertThat;

import dev.larder.acceptance.fixture.Ports;
import dev.larder.acceptance.fixture.Program;
import java.io.IOException;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class MistakesTest {
    private static final int CANNOT_START = 1;
    private static final int BAD_USAGE = 2;

    @TempDir
    private Path folder;

    @Test
    void aTakenPortIsNamed() throws IOException {
        try (ServerSocket taken = Ports.listen()) {
            assertOneLine(CANNOT_START, "" + taken.getLocalPort(), Program.larder("server", taken.getLocalPort()));
        }
    }

    @Test
    void aBadNumberIsNamedByItsFlag() {
        assertOneLine(BAD_USAGE, "--nodes", Program.larder("up", Ports.free(), "--nodes", "three"));
    }

    @Test
    void aValueOutOfRangeIsBadUsage() {
        assertOneLine(BAD_USAGE, "-t must be from 1", Program.larder("server", Ports.free(), "-t", "0"));
        assertOneLine(BAD_USAGE, "--beta", tool("simulate", "--beta", "7"));
    }

    @Test
    void aServerThatIsNotThereIsNamed() {
        String address = Ports.address(Ports.free());
        assertOneLine(CANNOT_START, address, tool("doctor", "--target", address));
    }

    @Test
    void aFolderGivenForAFileIsNamed() {
        String path = folder.toString();
        assertOneLine(CANNOT_START, path, Program.larder("server", Ports.free(), "-Y", path));
        assertOneLine(BAD_USAGE, path, Program.larder("router", Ports.free(), "--config", path));
        assertOneLine(CANNOT_START, path, tool("plan", "--profile", path));
        assertOneLine(CANNOT_START, path, tool("plan", "--html", path));
    }

    @Test
    void aMissingFileIsNamed() {
        String path = folder.resolve("absent.csv").toString();
        assertOneLine(CANNOT_START, path, tool("profile", path));
        assertOneLine(CANNOT_START, path, tool("simulate", path));
    }

    @Test
    void aFileGivenForAFolderIsExplained() throws IOException {
        String path = Files.createFile(folder.resolve("state")).toString();
        assertOneLine(CANNOT_START, "in the way", router("--state-dir", path));
    }

    @Test
    void anEtcdPortOutOfRangeIsRefusedAtStart() {
        assertOneLine(BAD_USAGE, "--etcd", router("--etcd", "http://" + Ports.address(99_999)));
    }

    private static List<String> router(String... flags) {
        return Program.larder("router", Ports.free(), Service.with(flags, "--nodes", Ports.address(Ports.free())));
    }

    private static List<String> tool(String... words) {
        String launcher = Path.of(System.getProperty("larder.root"), "larder").toString();
        return Stream.concat(Stream.of(launcher), Stream.of(words)).toList();
    }

    private static void assertOneLine(int exitCode, String naming, List<String> command) {
        try (var program = new Program(command)) {
            assertThat(program.awaitExit()).as("exit status of %s", program).isEqualTo(exitCode);
            assertThat(program.output()).hasLineCount(1).startsWith("larder: ").contains(naming);
        }
    }
}
