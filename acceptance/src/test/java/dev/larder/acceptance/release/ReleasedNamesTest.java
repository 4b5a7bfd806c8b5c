package dev.larder.acceptance.release;

import static org.assertj.core.api.Assertions.assertThat;

import dev.larder.acceptance.fixture.Program;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Scripts, dashboards and config files depend on these names. A build may add to them, and must keep them all. */
class ReleasedNamesTest {
    static void record(Build build, Release release) throws Exception {
        var commandLine = new CommandLineSurvey(build);
        write(release, "flags.txt", commandLine.flags);
        write(release, "config.yaml", commandLine.configKeys);
        var servers = new ServerSurvey(build);
        write(release, "http.txt", servers.http);
        write(release, "stats.txt", servers.stats);
        write(release, "metrics.txt", servers.metrics);
        write(release, "tools.txt", toolFields(build));
    }

    @Test
    void everyReleasedVerbAndFlagIsThere() throws Exception {
        assertThat(lost("flags.txt", new CommandLineSurvey(Build.PRESENT).flags))
                .as("released, and now missing")
                .isEmpty();
    }

    @Test
    void everyReleasedRouteFieldStatisticAndMetricIsThere() throws Exception {
        var survey = new ServerSurvey(Build.PRESENT);

        assertThat(Stream.of(
                                lost("http.txt", survey.http),
                                lost("stats.txt", survey.stats),
                                lost("metrics.txt", survey.metrics))
                        .flatMap(List::stream))
                .as("released, and now missing")
                .isEmpty();
    }

    @Test
    void everyReleasedFieldOfTheToolsIsThere() throws Exception {
        assertThat(lost("tools.txt", toolFields(Build.PRESENT)))
                .as("released, and now missing")
                .isEmpty();
    }

    /** No router takes all keys at once. It reports the first key that it cannot read, and that must be the added one. */
    @ParameterizedTest
    @MethodSource(Release.ALL)
    void everyReleasedConfigKeyIsRead(Release release) throws IOException {
        Path file = Program.newDirectory("config").resolve("larder.yaml");
        Files.writeString(file, release.text("names/config.yaml") + "never-a-key: 1\n");

        try (var check = new Program(Build.PRESENT.command("router", "--config", file.toString(), "--check"))) {
            assertThat(check.awaitExit()).isNotZero();
            assertThat(check.output()).contains("unknown key \"never-a-key\"");
        }
    }

    /** {@link ReleasedToolFilesTest} holds the fields of profile and of bench merge. */
    private static Set<String> toolFields(Build build) throws Exception {
        Map<String, String> outputs = new TreeMap<>();
        outputs.put(
                "plan", build.run("plan", "--json", "--model", "larder", "--rate", "1000", "--price-per-gb", "0.02"));
        outputs.put(
                "simulate",
                build.run("simulate", "--json", "--timeline", "--keys", "1000", "--rate", "10", "--duration", "3m"));
        outputs.put("doctor", build.run("doctor", "--json"));
        try (var servers = new Servers(build)) {
            outputs.put("bench run", ToolFiles.bench(build, servers.memcached()));
        }
        Set<String> fields = new TreeSet<>();
        outputs.forEach((verb, output) -> JsonFields.names(Release.parse(output))
                // Whether a list of plain values is empty depends on the machine.
                .forEach(field -> fields.add(verb + " " + field.replaceFirst("\\[]$", ""))));
        return fields;
    }

    private static List<String> lost(String file, Set<String> present) throws IOException {
        List<String> lost = new ArrayList<>();
        for (Release release : Release.all()) {
            List<String> names = release.text("names/" + file).lines().toList();
            assertThat(names).as("%s of %s", file, release).isNotEmpty();
            names.stream().filter(name -> !present.contains(name)).forEach(name -> lost.add(release + ": " + name));
        }
        return lost;
    }

    private static void write(Release release, String file, Set<String> names) throws IOException {
        release.write("names/" + file, String.join("\n", names) + "\n");
    }
}
