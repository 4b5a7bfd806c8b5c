package dev.larder.router.control.context;

import dev.larder.net.runtime.Clock;
import dev.larder.router.cluster.Decision;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.List;
import java.util.stream.Collectors;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** What this router has decided while it led, and why. Any thread may use it. */
public final class Journal {

    private static final Logger LOG = LoggerFactory.getLogger(Journal.class);
    private static final int KEPT = 200;

    private final Clock clock;
    private final ArrayDeque<Decision> decisions = new ArrayDeque<>();

    public Journal(Clock clock) {
        this.clock = clock;
    }

    public synchronized void record(String text) {
        LOG.info("{}", text);
        decisions.add(new Decision(Instant.ofEpochMilli(clock.unixMillis()), text));
        if (decisions.size() > KEPT) {
            decisions.remove();
        }
    }

    public synchronized List<Decision> recent() {
        return List.copyOf(decisions);
    }

    /** A key is any bytes, and a log line must stay one line. */
    public static String quote(String key) {
        return key.chars()
                .mapToObj(c -> c < ' ' || c > '~' ? "\\x%02x".formatted(c) : Character.toString(c))
                .collect(Collectors.joining("", "\"", "\""));
    }
}
