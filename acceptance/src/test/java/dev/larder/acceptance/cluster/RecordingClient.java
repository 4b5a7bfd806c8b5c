package dev.larder.acceptance.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import dev.larder.acceptance.cluster.Operation.Kind;
import dev.larder.acceptance.cluster.Operation.Outcome;
import dev.larder.acceptance.fixture.Text;
import dev.larder.acceptance.fixture.Wire;
import java.io.UncheckedIOException;

/** Sends commands to one router, one at a time, and records what came of each. It reconnects as it must. */
final class RecordingClient implements AutoCloseable {
    private record Answer(Outcome outcome, long seen) {}

    private final RouterProcess router;
    private final History history;
    private Wire wire;

    RecordingClient(RouterProcess router, History history) {
        this.router = router;
        this.history = history;
    }

    void run(Kind wanted, String key) {
        if (!connect()) {
            return;
        }
        History.Token token = history.tokens.get(key);
        Kind kind = wanted == Kind.CAS && token == null ? Kind.GETS : wanted;
        long written = kind == Kind.SET || kind == Kind.CAS ? history.newValue() : Operation.NONE;
        long startMicros = history.nowMicros();
        Answer answer;
        try {
            answer = switch (kind) {
                case GET -> get(key, "get");
                case GETS -> get(key, "gets");
                case SET -> set(key, written);
                case DELETE -> answer(wire.ask("delete " + key), "DELETED|NOT_FOUND", "", Operation.NONE);
                case CAS -> cas(key, written, token);
                case INCR -> incr(key);
            };
        } catch (UncheckedIOException broken) {
            close();
            answer = new Answer(Outcome.UNANSWERED, Operation.NONE);
        }
        history.add(
                new Operation(kind, key, written, answer.seen(), answer.outcome(), startMicros, history.nowMicros()));
    }

    private boolean connect() {
        try {
            if (wire == null) {
                wire = router.connect();
            }
            return true;
        } catch (UncheckedIOException routerIsDown) {
            return false;
        }
    }

    private Answer get(String key, String verb) {
        String line = wire.ask(verb + " " + key);
        if (!line.startsWith("VALUE " + key + " ")) {
            return answer(line, "", "END", Operation.NONE);
        }
        long value = Long.parseLong(wire.readLine());
        assertThat(wire.readLine()).isEqualTo("END");
        if (verb.equals("gets")) {
            history.tokens.put(key, new History.Token(line.substring(line.lastIndexOf(' ') + 1), value));
        }
        return new Answer(Outcome.DONE, value);
    }

    private Answer set(String key, long value) {
        return answer(Text.set(wire, key, "" + value), "STORED", "", Operation.NONE);
    }

    private Answer cas(String key, long value, History.Token token) {
        String line = wire.ask(
                "cas %s 0 0 %s %s\r\n%s".formatted(key, Long.toString(value).length(), token.cas(), value));
        return answer(line, "STORED", "EXISTS|NOT_FOUND", token.value());
    }

    private Answer incr(String key) {
        String line = wire.ask("incr " + key + " 1");
        return line.matches("\\d+")
                ? new Answer(Outcome.DONE, Long.parseLong(line))
                : answer(line, "", "NOT_FOUND", Operation.NONE);
    }

    private static Answer answer(String line, String done, String refused, long seen) {
        if (line.startsWith("SERVER_ERROR")) {
            return new Answer(Outcome.FAILED, seen);
        }
        assertThat(line).isNotEmpty().matches(done + "|" + refused);
        return new Answer(line.matches(done) ? Outcome.DONE : Outcome.REFUSED, seen);
    }

    @Override
    public void close() {
        if (wire != null) {
            wire.close();
            wire = null;
        }
    }
}
