package dev.larder.protocol.fuzz;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** A short run for each parser. Lengthen it with {@code -Dlarder.runs=N}, and vary it with {@code -Dlarder.seed=N}. */
class FuzzTest {
    private static final int RUNS = Integer.getInteger("larder.runs", 3000);
    private static final long SEED = Long.getLong("larder.seed", 1);

    @ParameterizedTest
    @EnumSource
    void jazzerFindsNoInputThatBreaksTheParser(Parser parser, @TempDir Path corpus) throws Exception {
        for (String sample : parser.samples) {
            assertThat(parser.read(sample.getBytes(ISO_8859_1), 1)).isNotEmpty().doesNotContain("malformed");
            Files.writeString(corpus.resolve("sample" + parser.samples.indexOf(sample)), sample, ISO_8859_1);
        }
        Path findings = Files.createDirectories(Path.of("target", "fuzz", parser.name()));
        Path log = findings.resolve("jazzer.log");
        Process jazzer = new ProcessBuilder(
                        Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                        "-XX:TieredStopAtLevel=1",
                        "-XX:+UseSerialGC",
                        "-XX:+EnableDynamicAgentLoading",
                        "-Dlarder.parser=" + parser,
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
