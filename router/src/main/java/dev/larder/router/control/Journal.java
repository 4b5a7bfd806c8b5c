package dev.larder.router.control;

import dev.larder.net.Clock;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.List;
import java.util.stream.Collectors;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** What this router has decided while it led, and why. Any thread may use it. */
public final class Journal {
    public record Decision(Instant time, String text) {}

    private static final Logger LOG = LoggerFactory.getLogger(Journal.class);
    private static final int KEPT = 200;

    private final Clock clock;
    private final ArrayDeque<Decision> decisions = new ArrayDeque<>();

    Journal(Clock clock) {
        this.clock = clock;
    }

    synchronized void record(String text) {
        LOG.info("{}", text);
        decisions.add(new Decision(Instant.ofEpochMilli(clock.unixMillis()), text));
        if (decisions.size() > KEPT) {
            decisions.remove();
        }
    }

    synchronized List<Decision> recent() {
        return List.copyOf(decisions);
    }

    /** A key is any bytes, and a log line must stay one line. */
    static String quote(String key) {
        return key.chars()
                .mapToObj(c -> c < ' ' || c > '~' ? "\\x%02x".formatted(c) : Character.toString(c))
                .collect(Collectors.joining("", "\"", "\""));
    }
}
