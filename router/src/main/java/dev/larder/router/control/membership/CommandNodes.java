package dev.larder.router.control.membership;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.larder.routing.NodeAddress;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.regex.Pattern;

/**
 * Nodes that the operator's own commands start and stop. No shell is involved, so nothing in an address can become a
 * command.
 *
 * @param start prints the new node as its last line
 * @param stop may hold {@code {name}}, {@code {address}}, {@code {host}} and {@code {port}}; empty to do nothing
 */
public record CommandNodes(List<String> start, List<String> stop) implements NodeSource {
    private static final Duration LIMIT = Duration.ofMinutes(10);
    private static final Pattern WORD = Pattern.compile("(?:[^\\s'\"]+|'[^']*'|\"[^\"]*\")+");
    private static final Pattern QUOTED = Pattern.compile("'([^']*)'|\"([^\"]*)\"");

    /** Splits at spaces outside quotes. */
    public static List<String> words(String line) {
        if (!WORD.matcher(line).replaceAll("").isBlank()) {
            throw new IllegalArgumentException("a quote is not closed in: " + line);
        }
        return WORD.matcher(line)
                .results()
                .map(word -> QUOTED.matcher(word.group()).replaceAll("$1$2"))
                .toList();
    }

    @Override
    public NodeAddress start(List<NodeAddress> inUse) throws IOException, InterruptedException {
        String last = run(start).lines().filter(line -> !line.isBlank()).reduce("", (_, later) -> later);
        try {
            return NodeAddress.parse(last);
        } catch (IllegalArgumentException e) {
            throw new IOException("the last line of --start-command: " + e.getMessage(), e);
        }
    }

    @Override
    public void stop(NodeAddress node) throws IOException, InterruptedException {
        if (!stop.isEmpty()) {
            run(stop.stream()
                    .map(word -> word.replace("{address}", node.address())
                            .replace("{host}", node.host())
                            .replace("{port}", "" + node.port())
                            .replace("{name}", node.name()))
                    .toList());
        }
    }

    /** The output goes to a file, since a server that the command leaves running would keep a pipe open. */
    private static String run(List<String> command) throws IOException, InterruptedException {
        Path output = Files.createTempFile("larder-", ".out");
        try {
            Process process = new ProcessBuilder(command)
                    .redirectOutput(output.toFile())
                    .redirectError(ProcessBuilder.Redirect.INHERIT)
                    .start();
            process.getOutputStream().close();
            if (!process.waitFor(LIMIT)) {
                process.destroyForcibly();
                throw new IOException(command.getFirst() + " did not end in " + LIMIT.toMinutes() + " minutes");
            }
            if (process.exitValue() != 0) {
                throw new IOException(command.getFirst() + " ended with status " + process.exitValue());
            }
            return new String(Files.readAllBytes(output), UTF_8);
        } finally {
            Files.deleteIfExists(output);
        }
    }
}
