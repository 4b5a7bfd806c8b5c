package dev.larder.acceptance.packages;

import static org.assertj.core.api.Assertions.assertThat;

import dev.larder.acceptance.fixture.Program;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

class CompletionTest {
    private static final String LARDER = System.getProperty("larder.root") + "/larder";
    private static final Path SCRIPT = Program.newDirectory("completion").resolve("larder.bash");

    /** Calls the registered function as bash does on Tab. Outside a real completion, compopt only complains. */
    private static final String PRESS_TAB = """
            source "$1"
            compopt() { :; }
            COMP_LINE=$2
            read -ra COMP_WORDS <<<"$2"
            [[ $2 != *' ' ]] || COMP_WORDS+=('')
            COMP_CWORD=$((${#COMP_WORDS[@]} - 1))
            [[ $(complete -p larder) =~ -F\\ ([^ ]+) ]] && "${BASH_REMATCH[1]}"
            printf '%s\\n' "${COMPREPLY[@]}"
            """;

    @BeforeAll
    static void printTheScript() {
        Program.run(List.of("bash", "-c", "\"$0\" completion >\"$1\"", LARDER, SCRIPT.toString()));
    }

    @Test
    void theVerbsOfferedAreThoseThatHelpLists() {
        List<String> listed = Program.run(List.of(LARDER, "--help"))
                .lines()
                .filter(line -> line.matches("  [a-z].*"))
                .map(line -> line.strip().replaceFirst(" .*", ""))
                .toList();

        assertThat(offers("larder ")).contains("up", "completion").containsExactlyInAnyOrderElementsOf(listed);
    }

    @Test
    void aVerbsHelpHasAnExampleAndThenItsFlagsInGroupsWithTheMostUsedFirst() {
        assertThat(Program.run(List.of(LARDER, "help", "router")))
                .containsSubsequence(
                        "larder router --nodes", "Main flags:", "--nodes", "--port", "Autoscaling:", "--standby");
        assertThat(Program.run(List.of(LARDER, "rehearse", "--help")))
                .startsWith("Usage:")
                .hasLineCount(5);
    }

    @Test
    void actionsFlagsAndChoicesAreCompleted() {
        assertThat(offers("larder cluster dr")).containsExactly("drain");
        assertThat(offers("larder router --etcd-c")).containsExactlyInAnyOrder("--etcd-ca", "--etcd-cert");
        assertThat(offers("larder router --partition ")).containsExactlyInAnyOrder("adaptive", "even", "ketama");
    }

    @Test
    void hiddenVerbsAndFlagsAreLeftOut() {
        assertThat(offers("larder bench ")).contains("stream").doesNotContain("mover");
        assertThat(offers("larder server --c")).contains("--conn-limit").doesNotContain("--child");
    }

    private static List<String> offers(String typed) {
        return Program.run(List.of("bash", "-c", PRESS_TAB, "bash", SCRIPT.toString(), typed))
                .lines()
                .toList();
    }
}
