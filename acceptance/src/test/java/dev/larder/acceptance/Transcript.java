package dev.larder.acceptance;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.larder.acceptance.fixture.Target;
import dev.larder.acceptance.fixture.Wire;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;

/** A scripted conversation. The top of {@code text-and-meta.transcripts} explains the notation. */
record Transcript(String name, String scope, List<Step> steps) {
    /** Bytes to send, and the lines that must come back before the next step. */
    record Step(String request, List<String> replies) {}

    static List<Transcript> load(String resource) throws IOException {
        try (InputStream in = Transcript.class.getResourceAsStream(resource)) {
            String table = new String(in.readAllBytes(), ISO_8859_1);
            return Pattern.compile("(?m)^= ")
                    .splitAsStream(table)
                    .skip(1)
                    .map(Transcript::parse)
                    .toList();
        }
    }

    boolean appliesTo(Target target) {
        return switch (scope) {
            case "", "1.6.45", "1.6.45-nodes" -> true;
            case "larder" -> target != Target.MEMCACHED;
            case "larder-nodes" -> target.hasLarderNodes();
            default -> throw new IllegalArgumentException(name + ": unknown scope @" + scope);
        };
    }

    /** Whether the replies on this target come from a memcached, and only one of 1.6.45 gives them. */
    boolean needsCurrentMemcached(Target target) {
        return scope.equals("1.6.45")
                ? target == Target.MEMCACHED
                : scope.equals("1.6.45-nodes") && !target.hasLarderNodes();
    }

    private static Transcript parse(String block) {
        List<String> lines = block.lines()
                .filter(line -> !line.isBlank() && !line.startsWith("#"))
                .toList();
        List<Step> steps = new ArrayList<>();
        StringBuilder request = new StringBuilder();
        List<String> replies = new ArrayList<>();
        for (String line : lines.subList(1, lines.size())) {
            String text = line.substring(Math.min(2, line.length())).translateEscapes();
            if (!line.startsWith("<") && !replies.isEmpty()) {
                steps.add(new Step(request.toString(), List.copyOf(replies)));
                request.setLength(0);
                replies.clear();
            }
            switch (line.charAt(0)) {
                case '>' -> request.append(text).append(Wire.CRLF);
                case '+' -> request.append(text);
                case '<' -> replies.add(text);
                default -> throw new IllegalArgumentException(lines.getFirst() + ": cannot read \"" + line + "\"");
            }
        }
        steps.add(new Step(request.toString(), List.copyOf(replies)));
        String[] heading = lines.getFirst().split(" @", 2);
        return new Transcript(heading[0], heading.length > 1 ? heading[1] : "", steps);
    }
}
