package dev.larder.client;

import static java.util.Objects.requireNonNull;

import dev.larder.protocol.Command;
import dev.larder.protocol.Options;
import java.util.ArrayDeque;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Consumer;

/**
 * Makes calls on one key take effect in the order they were made. Reads may overlap reads, and small writes small
 * writes, since those share a connection; a read may move to another one, and a big write always does.
 */
final class KeyOrder {
    private enum Kind {
        READ,
        SMALL_WRITE,
        ALONE
    }

    private static final class Line {
        final ArrayDeque<Call> waiting = new ArrayDeque<>(1);
        Kind kind = Kind.ALONE;
        int running;
        boolean advancing;
    }

    private final Map<String, Line> lines = new HashMap<>();
    private final Consumer<Call> start;
    private final boolean oneWay;

    /** {@code oneWay} is false if two small writes of a key may take different connections too. */
    KeyOrder(Consumer<Call> start, boolean oneWay) {
        this.oneWay = oneWay;
        this.start = start;
    }

    void enter(Call call) {
        if (!takesPart(call)) {
            start.accept(call);
            return;
        }
        Line line = lines.computeIfAbsent(call.key, key -> new Line());
        line.waiting.add(call);
        advance(call.key, line);
    }

    void leave(Call call) {
        if (takesPart(call)) {
            Line line = requireNonNull(lines.get(call.key));
            line.running--;
            advance(call.key, line);
        }
    }

    /** An open stream lasts as long as the application likes, and must not keep it from reading the key meanwhile. */
    private static boolean takesPart(Call call) {
        return call.outgoing == null || call.outgoing.isWhole();
    }

    /** A call may end while it is being started, which comes back here. */
    private void advance(String key, Line line) {
        if (line.advancing) {
            return;
        }
        line.advancing = true;
        for (Call next = line.waiting.peek(); next != null; next = line.waiting.peek()) {
            Kind kind = kind(next.command);
            if (line.running > 0 && (kind != line.kind || kind == Kind.ALONE)) {
                break;
            }
            line.kind = kind;
            line.running++;
            start.accept(line.waiting.remove());
        }
        line.advancing = false;
        if (line.running == 0) {
            lines.remove(key);
        }
    }

    private Kind kind(Command command) {
        if (command.has(Options.WANT_VALUE)) {
            return command.writes() ? Kind.ALONE : Kind.READ;
        }
        return command.isBulky() || !oneWay ? Kind.ALONE : Kind.SMALL_WRITE;
    }
}
