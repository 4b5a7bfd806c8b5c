package dev.larder.protocol.fuzz;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A short run over all parsers. Lengthen it with {@code -Dlarder.runs=N}, and vary it with {@code -Dlarder.seed=N}. */
class FuzzTest {
    private static final int RUNS = Integer.getInteger("larder.runs", 18_000);
    private static final long SEED = Long.getLong("larder.seed", 1);

    @Test
    void jazzerFindsNoInputThatBreaksAParser(@TempDir Path corpus) throws Exception {
        List<Parser> parsers = List.of(Parser.values());
        for (Parser parser : parsers) {
            for (String sample : parser.samples) {
                assertThat(parser.read(sample.getBytes(ISO_8859_1), 1))
                        .isNotEmpty()
                        .doesNotContain("malformed");
                Files.writeString(
                        corpus.resolve(parser.name() + parser.samples.indexOf(sample)),
                        (char) parsers.indexOf(parser) + sample,
                        ISO_8859_1);
            }
        }
        Path findings = Files.createDirectories(Path.of("target", "fuzz"));
        Path log = findings.resolve("jazzer.log");
        Process jazzer = new ProcessBuilder(
                        Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                        "-XX:TieredStopAtLevel=1",
                        "-XX:+UseSerialGC",
                        "-XX:+EnableDynamicAgentLoading",
                        "-cp",
                        System.getProperty("java.class.path"),
                        "com.code_intelligence.jazzer.Jazzer",
                        "--target_class=" + ParserTarget.class.getName(),
                        "--instrumentation_includes=dev.larder.**",
                        "--custom_hook_includes=dev.larder.**",
                        "-seed=" + SEED,
                        "-runs=" + RUNS,
                        "-max_len=512",
                        "-timeout=30",
                        corpus.toString())
                .directory(findings.toFile())
                .redirectErrorStream(true)
                .redirectOutput(log.toFile())
                .start();
        try {
            assertThat(jazzer.waitFor()).as("see %s", log.toAbsolutePath()).isZero();
            assertThat(Files.readString(log, ISO_8859_1)).contains("Done " + RUNS + " runs");
        } finally {
            jazzer.destroyForcibly();
        }
    }
}
