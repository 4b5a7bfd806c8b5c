package dev.larder.acceptance.release;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;

/** Writes the fixtures of the build in the folder {@code -Dlarder.record}. It runs only when it is named. */
@EnabledIfSystemProperty(named = "larder.record", matches = ".+")
class ReleaseRecorder {
    private static Build build;
    private static Release release;

    @BeforeAll
    static void findTheRelease() throws IOException {
        build = Build.in(Path.of(System.getProperty("larder.record")));
        release = Release.named(build.run("--version").split(" ", -1)[1]);
        assertThat(release.folder()).as("a release is recorded once").doesNotExist();
    }

    @Test
    void link() throws Exception {
        LinkTranscript.record(build, release);
    }

    @Test
    void restartFile() throws Exception {
        ReleasedRestartFileTest.record(build, release);
    }

    @Test
    void maps() throws Exception {
        new MapRecorder(build, release).recordAll();
    }

    @Test
    void claims() throws Exception {
        ReleasedClaimTest.record(build, release);
    }

    @Test
    void racks() throws Exception {
        ReleasedRacksTest.record(build, release);
    }

    @Test
    void toolFiles() throws Exception {
        new ToolFiles(build, release).recordAll();
    }

    @Test
    void names() throws Exception {
        ReleasedNamesTest.record(build, release);
    }

    @Test
    void javaApi() throws IOException {
        ApiJar.record(build, release, "dev.larder.client");
        ApiJar.record(build, release, "dev.larder.embedded");
    }
}
