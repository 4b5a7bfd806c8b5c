package dev.larder.tools.profile;

import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.larder.placement.Flow;
import dev.larder.placement.RequestType;
import dev.larder.placement.Usage;
import dev.larder.tools.plan.Plan;
import dev.larder.tools.plan.Question;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Random;
import java.util.stream.Stream;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ProfilerTest {
    private static final String HEADER =
            "version,time_us,rack,client,page,command,outcome,key,key_bytes,value_bytes,wait_us,hops,sample\n";

    @TempDir
    Path folder;

    private int time;

    private String row(String rack, String command, String outcome, String key) {
        return "1,%d,%s,c,,%s,%s,%s,5,100,900,,0.25\n".formatted(++time, rack, command, outcome, key);
    }

    private Path log(String text) throws IOException {
        return Files.writeString(Files.createTempFile(folder, "log", ".csv"), text);
    }

    private Profile profile(String rows) throws IOException {
        return Profiler.read(List.of(log(HEADER + rows)));
    }

    private static double share(Profile profile, RequestType type, Flow.Owner owner) {
        return profile.basis().usage().share(flow -> flow.type() == type && flow.owner() == owner);
    }

    /** Half of the requests are for keys of one rack, and every key is older than the log. */
    private String warmLoad(int rows, int keys) {
        var random = new Random(1);
        var text = new StringBuilder();
        for (int i = 0; i < rows; i++) {
            String rack = "r" + random.nextInt(5);
            String key = random.nextBoolean() ? rack + ":" + random.nextInt(keys / 5) : "all:" + random.nextInt(keys);
            text.append(random.nextBoolean() ? row(rack, "get", "hit", key) : row(rack, "set", "", key));
        }
        return text.toString();
    }

    @Test
    void racksLogsAreReplayedInTimeOrderAndADeleteKeepsTheOwner() throws IOException {
        String set = row("a", "set", "", "k");
        String get = row("b", "get", "hit", "k");
        String delete = row("a", "delete", "hit", "k");
        String miss = row("b", "get", "miss", "k");
        Profile profile = Profiler.read(List.of(log(HEADER + miss + get), log(HEADER + set + delete)));
        assertThat(profile.basis().usage().flows())
                .extracting(flow -> flow.type() + " " + flow.owner())
                .containsExactly("GET_HIT OTHER", "GET_MISS OTHER", "SET NOBODY", "DELETE_HIT OWN");
        assertThat(profile.extent().requests()).isEqualTo(16);
        assertThat(profile.pages()).isNull();
        assertThat(profile.basis().delays()).isNull();
        assertThat(profile.basis().cautions())
                .anyMatch(text -> text.contains("too thin"))
                .anyMatch(text -> text.contains("dominate"));
    }

    @Test
    void aShortLogOfAWarmCacheGivesTheSteadyOwners() throws IOException {
        Profile profile = profile(warmLoad(8000, 2000));
        assertThat(share(profile, RequestType.GET_HIT, Flow.Owner.OWN)).isCloseTo(0.3, within(0.02));
        assertThat(share(profile, RequestType.SET, Flow.Owner.OTHER)).isCloseTo(0.2, within(0.02));
    }

    @Test
    void tooManyKeysAreThinnedWithoutBias() throws IOException {
        Profile profile = Profiler.read(List.of(log(HEADER + warmLoad(40_000, 2000))), 1500);
        assertThat(profile.extent().keys()).isBetween(500, 1500);
        assertThat(profile.basis().usage().ps()).isCloseTo(0.5, within(0.08));
        assertThat(share(profile, RequestType.GET_HIT, Flow.Owner.OWN)).isCloseTo(0.3, within(0.03));
    }

    @Test
    void theThirdFarReadMakesACopyUntilVersionsHaveProvedToBeReadOften() throws IOException {
        // The mean reads per version are 0, 2.25 and 3.9 as these three versions begin.
        assertThat(copyCounts(10_000)).containsExactly(3L, 6L + 6 + 8, 2L);
    }

    @Test
    void readsThatComeWhileACopyIsBeingMadeGoToTheOwner() throws IOException {
        assertThat(copyCounts(2000)).containsExactly(3L, 4L + 4 + 6, 2L);
    }

    /** The requests that make, read and clear copies, when one rack thrice sets a key and another reads it 9 times. */
    private List<Long> copyCounts(int gapUs) throws IOException {
        var rows = new StringBuilder();
        for (int i = 0; i < 30; i++) {
            time += gapUs;
            rows.append(i % 10 == 0 ? row("a", "set", "", "k") : row("b", "get", "hit", "k"));
        }
        Usage usage = profile(rows.toString()).basis().usage();
        return Stream.of(Flow.Copy.MAKES, Flow.Copy.READS, Flow.Copy.CLEARS)
                .map(copy -> Math.round(30 * usage.share(flow -> flow.copy() == copy)))
                .toList();
    }

    @Test
    void delaysIgnoreAnOutlierAndPagesComeFromTheirOwnRows() throws IOException {
        String near = row("a", "get", "hit", "k").replace(",900,,", ",1000,1,");
        Profile profile = profile(near + near + near.replace(",1000,", ",9000000,")
                + near.replace(",1000,1,", ",1600,3,") + "1,9,a,c,p,page,,,0,17,2000,,1\n");
        assertThat(requireNonNull(profile.basis().delays()).switchMs()).isCloseTo(0.3, within(0.001));
        assertThat(requireNonNull(profile.basis().delays()).baseMs()).isCloseTo(0.7, within(0.001));
        assertThat(requireNonNull(profile.pages()).requests().mean()).isEqualTo(17);
    }

    @Test
    void aCutAnywhereLosesOnlyThatLine() throws IOException {
        String whole = row("a", "get", "hit", "k");
        for (String line : List.of(whole, HEADER)) {
            for (int length = 1; length < line.length() - 1; length++) {
                String cut = whole + line.substring(0, length);
                assertThat(profile(cut).extent().requests()).as(cut).isEqualTo(4);
                assertThat(profile(cut + HEADER + whole).extent().requests())
                        .as(cut)
                        .isEqualTo(8);
                assertThat(profile(cut + "\n" + HEADER + whole).extent().requests())
                        .as(cut)
                        .isEqualTo(8);
            }
        }
    }

    @Test
    void aLogReadsTheSameAsPeopleSaveIt() throws IOException {
        String rows = warmLoad(50, 10);
        String saved = ("\uFEFF" + HEADER.toUpperCase(Locale.ROOT) + "\n" + rows)
                .replace("\n", ",extra\r\n")
                .replace("\r\n,extra", "\r\n")
                .replace(',', ';')
                .replace('.', ',');
        Path file = folder.resolve("saved.gz");
        try (var out = new GZIPOutputStream(Files.newOutputStream(file))) {
            out.write(saved.getBytes(StandardCharsets.UTF_16LE));
        }
        assertThat(Profiler.read(List.of(file))).isEqualTo(profile(rows));
    }

    @Test
    void aBadRowIsNamedByLineAndCause() {
        String good = row("a", "get", "hit", "k");
        assertThatThrownBy(() -> profile("2" + good.substring(1)))
                .hasMessageContaining(".csv:2: the log has version 2");
        assertThatThrownBy(() -> profile(good + good.replace("100", "big")))
                .hasMessageContaining(":3: the value_bytes \"big\"");
        assertThatThrownBy(() -> profile("1,5,a\n" + good)).hasMessageContaining(":2: the row ends before");
        assertThatThrownBy(() -> profile("")).hasMessageContaining("no request");
    }

    @Test
    void aSavedProfileGivesTheSamePlanAndItsMistakesHaveLines() throws IOException {
        Profile profile = profile(warmLoad(500, 20));
        String json = ProfileJson.write(profile);
        Plan fromFile = Plan.of(Question.about(ProfileReader.read(log(json))));
        assertThat(ProfileReader.read(log(ProfileJson.write(profile.withCautions(List.of("Zürich")))))
                        .cautions())
                .contains("Zürich");
        Plan direct = Plan.of(Question.about(profile.basis()));
        assertThat(fromFile.recommended().network())
                .isCloseTo(direct.recommended().network(), within(1e-9));
        assertThatThrownBy(() -> ProfileReader.read(log(json.replace("\"version\" : 1", "\"version\" : 2"))))
                .hasMessageContaining(":3: \"version\" is above 1");
        assertThatThrownBy(() -> ProfileReader.read(log(HEADER))).hasMessageContaining(":1: this is not a profile");
    }
}
