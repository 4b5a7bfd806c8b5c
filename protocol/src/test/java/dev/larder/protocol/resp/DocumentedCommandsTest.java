package dev.larder.protocol.resp;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;

class DocumentedCommandsTest {
    @Test
    void theManualListsEveryCommandAndNoOther() throws IOException {
        List<String> listed =
                Files.readAllLines(Path.of(System.getProperty("larder.root"), "docs/reference/redis.md")).stream()
                        .dropWhile(line -> !line.startsWith("| Group | Commands"))
                        .takeWhile(line -> line.startsWith("|"))
                        .flatMap(row ->
                                Pattern.compile("`([A-Z_]+)").matcher(row).results())
                        .map(found -> found.group(1))
                        .distinct()
                        .toList();

        assertThat(listed)
                .containsExactlyInAnyOrderElementsOf(
                        RespVerb.offered().stream().map(RespVerb::name).toList());
    }
}
