package dev.larder.acceptance.resp;

import static org.assertj.core.api.Assertions.assertThat;

import dev.larder.acceptance.fixture.Target;
import dev.larder.acceptance.fixture.Wire;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;

/** A connection that speaks RESP. */
public record Resp(Wire wire) implements AutoCloseable {
    public static final String NIL = "$(null)";

    static Resp toEmpty(Target target) {
        return new Resp(target.connectResp()).emptied();
    }

    static Resp toEmptyRedis() {
        return new Resp(Target.connectToRedis()).emptied();
    }

    public static String encode(List<String> words) {
        return words.stream()
                .map(word -> "$" + word.length() + Wire.CRLF + word + Wire.CRLF)
                .collect(Collectors.joining("", "*" + words.size() + Wire.CRLF, ""));
    }

    public Reply call(String... words) {
        wire.send(encode(List.of(words)));
        return read();
    }

    /** Returns the string form of the reply. */
    public String ask(String... words) {
        return call(words).toString();
    }

    /** The keys of a whole {@code SCAN}. */
    public List<String> scanAll(String pattern) {
        List<String> keys = new ArrayList<>();
        String cursor = "0";
        do {
            Reply page = call("SCAN", cursor, "MATCH", pattern, "COUNT", "1000");
            assertThat(page.elements()).as("%s", page).hasSize(2);
            cursor = page.elements().getFirst().text();
            keys.addAll(page.elements().getLast().texts());
        } while (!cursor.equals("0"));
        return keys;
    }

    /** Sends the commands in one write, and returns a reply for each. */
    List<Reply> pipeline(List<List<String>> commands) {
        wire.send(commands.stream().map(Resp::encode).collect(Collectors.joining()));
        return commands.stream().map(_ -> read()).toList();
    }

    Reply read() {
        return Reply.read(wire);
    }

    @Override
    public void close() {
        wire.close();
    }

    private Resp emptied() {
        assertThat(ask("FLUSHALL")).isEqualTo("+OK");
        return this;
    }
}
