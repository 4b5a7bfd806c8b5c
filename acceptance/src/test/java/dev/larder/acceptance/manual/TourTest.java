package dev.larder.acceptance.manual;

import static org.assertj.core.api.Assertions.assertThat;

import dev.larder.acceptance.fixture.DebianPackage;
import dev.larder.acceptance.fixture.Poll;
import dev.larder.acceptance.fixture.Ports;
import dev.larder.acceptance.fixture.Program;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Runs the commands of {@code docs/tour.md} on free ports. In the output that the page shows, three dots stand for any text. */
class TourTest {
    private static final Path ROOT = Path.of(System.getProperty("larder.root"));
    private static final Pattern BLOCK = Pattern.compile("```(?:sh|console)\n(.*?)\n```", Pattern.DOTALL);

    private final int port = Ports.free();
    private final int respPort = Ports.free();
    private final int httpPort = Ports.free();

    @Test
    void eachCommandPrintsWhatThePageShows() throws IOException {
        DebianPackage.NETCAT.require();
        DebianPackage.PYMEMCACHE.require();
        List<String> blocks = BLOCK.matcher(Files.readString(ROOT.resolve("docs/tour.md")))
                .results()
                .map(block -> block.group(1))
                .toList();
        assertThat(blocks).hasSizeGreaterThan(5);

        try (var up = new Program(shell("exec %s -p %d --resp-port %d --http-port %d"
                .formatted(blocks.getFirst(), port, respPort, httpPort)))) {
            up.await("it says how to kill a node", () -> up.output().matches("(?s).*node3 +kill.*"));
            for (String block : blocks.subList(1, blocks.size())) {
                if (block.equals("kill -9 PID")) {
                    killFirstNode(up);
                } else {
                    awaitOutput(block.lines().toList());
                }
            }
        }
    }

    private static void killFirstNode(Program up) {
        MatchResult printed = Pattern.compile("node1 +(kill -9 \\d+)")
                .matcher(up.output())
                .results()
                .findFirst()
                .orElseThrow();
        Program.run(shell(printed.group(1)));
        up.await("the node has left and is back", () -> up.output().contains("node node1 is back"));
    }

    private void awaitOutput(List<String> lines) {
        String command = lines.getFirst()
                .replaceFirst("^\\$ ", "")
                .replace("11211", "" + port)
                .replace("6379", "" + respPort)
                .replace("larder cluster", "larder cluster --router http://" + Ports.address(httpPort));
        Pattern shown = Pattern.compile(lines.stream()
                .skip(1)
                .map(line -> Stream.of(line.split(" *\\.\\.\\. *", -1))
                        .map(part -> Stream.of(part.split(" +", -1))
                                .map(Pattern::quote)
                                .collect(Collectors.joining(" +")))
                        .collect(Collectors.joining(".*", "(?m)^", "")))
                .collect(Collectors.joining("(?s:.*)")));
        Poll.until(
                String.join("\n", lines),
                Duration.ofMinutes(1),
                () -> shown.matcher(Program.run(shell(command))).find());
    }

    private static List<String> shell(String command) {
        return List.of("bash", "-c", "cd \"$0\" && " + command, ROOT.toString());
    }
}
