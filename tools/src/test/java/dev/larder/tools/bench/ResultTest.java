package dev.larder.tools.bench;

import static java.nio.charset.StandardCharsets.UTF_16;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.larder.tools.load.Counts;
import dev.larder.tools.load.CpuUse;
import dev.larder.tools.load.Measurement;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ResultTest {
    @TempDir
    Path folder;

    private static Measurement measurement(long startMillis, double rate, long ops, long micros) {
        var latency = Measurement.newHistogram();
        latency.recordValueWithCount(1000 * micros, ops);
        return new Measurement(
                startMillis,
                1,
                rate,
                new Counts(ops, 0, ops, 0, 0, 0),
                latency,
                new Measurement.Strain(0.5, 1),
                CpuUse.UNKNOWN);
    }

    private Path file(String name, long startMillis, long ops, long micros) throws IOException {
        var result = new Result(List.of(name), "load", Counts.NONE, List.of(measurement(startMillis, 0, ops, micros)));
        return Files.writeString(folder.resolve(name), ResultFile.json(result));
    }

    @Test
    void mergedPercentilesAreThoseOfAllRequests() throws IOException {
        Measurement merged = Result.merge(List.of(file("fast", 0, 9950, 100), file("slow", 0, 50, 90_000)))
                .whole();
        assertThat(merged.opsPerSecond()).isEqualTo(10_000);
        assertThat(merged.micros(99)).isCloseTo(100, within(1.0));
        assertThat(merged.micros(99.9)).isCloseTo(90_000, within(100.0));
    }

    @Test
    void aRunIsNotAddedTwice() throws IOException {
        Path file = file("a", 0, 1, 1);
        assertThatThrownBy(() -> Result.merge(List.of(file, file))).hasMessageContaining("name each run once");
    }

    @Test
    void runsAtDifferentTimesAreNotAdded() throws IOException {
        List<Path> files = List.of(file("a", 0, 1, 1), file("b", 5000, 1, 1));
        assertThatThrownBy(() -> Result.merge(files)).hasMessageContaining("--start-at");
    }

    @Test
    void aFileThatWindowsSavedReadsTheSame() throws IOException {
        Path file = file("a", 0, 12, 1);
        Files.writeString(file, Files.readString(file).replace("\n", "\r\n"), UTF_16);
        assertThat(ResultFile.read(file).whole().counts().ops()).isEqualTo(12);
    }

    @ParameterizedTest
    @CsvSource({
        "\"version\" : 1,\"version\" : 2,version 2",
        "HIST,XIST,damaged",
        "\"gets\" : 12,\"gets\" : 13,as many requests"
    })
    void aChangedFileIsRefusedWithTheCause(String from, String to, String cause) throws IOException {
        Path file = file("a", 0, 12, 1);
        Files.writeString(file, Files.readString(file).replace(from, to));
        assertThatThrownBy(() -> ResultFile.read(file)).hasMessageContainingAll(file.toString(), cause);
    }

    @Test
    void theSearchEndsJustBelowTheRateWhereLatencyJumps() {
        var outcome = new RateSearch(99, 1000, 8)
                .run(rate -> measurement(0, rate, rate == 0 ? 100_000 : (long) rate, rate > 61_000 ? 5000 : 200));
        assertThat(outcome.rate()).isBetween(60_500.0, 61_000.0);
    }

    @Test
    void aGoalThatNoTrialMeetsGivesNoRate() {
        assertThat(new RateSearch(99, 1000, 3)
                        .run(rate -> measurement(0, rate, 1000, 5000))
                        .best())
                .isEmpty();
    }
}
