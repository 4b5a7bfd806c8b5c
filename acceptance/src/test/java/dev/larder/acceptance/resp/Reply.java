package dev.larder.acceptance.resp;

import static org.assertj.core.api.Assertions.assertThat;

import dev.larder.acceptance.fixture.Wire;
import java.util.List;
import java.util.stream.Stream;

/** One RESP value. Its string form is the type's mark and then the content: {@code +OK}, {@code $abc}, {@code :1}. */
public record Reply(char type, String text, List<Reply> elements) {
    private static final String NULL = "(null)";

    static Reply read(Wire wire) {
        String line = wire.readLine();
        char type = line.charAt(0);
        String rest = line.substring(1);
        return switch (type) {
            case '+', '-', ':', '_', ',', '#' -> new Reply(type, rest, List.of());
            case '$', '=' -> new Reply(type, rest.equals("-1") ? NULL : bulk(wire, Integer.parseInt(rest)), List.of());
            case '*', '~' ->
                rest.equals("-1") ? new Reply(type, NULL, List.of()) : aggregate(wire, type, Long.parseLong(rest));
            case '%' -> aggregate(wire, type, 2 * Long.parseLong(rest));
            default -> throw new AssertionError("not RESP: " + line);
        };
    }

    long number() {
        assertThat(type).as("type of %s", this).isEqualTo(':');
        return Long.parseLong(text);
    }

    List<String> texts() {
        return elements.stream().map(Reply::text).toList();
    }

    @Override
    public String toString() {
        return type + text + (elements.isEmpty() ? "" : elements.toString());
    }

    private static String bulk(Wire wire, int length) {
        String bytes = wire.read(length);
        assertThat(wire.readLine()).as("after a bulk string").isEmpty();
        return bytes;
    }

    private static Reply aggregate(Wire wire, char type, long count) {
        return new Reply(
                type, "", Stream.generate(() -> read(wire)).limit(count).toList());
    }
}
