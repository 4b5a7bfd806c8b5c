package dev.larder.net.server;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.larder.protocol.Command;
import dev.larder.protocol.Dialect;
import dev.larder.protocol.SlowRequest;
import java.util.ArrayDeque;
import java.util.List;
import java.util.concurrent.atomic.LongAdder;

/** The latest requests that took long. Any thread may use it. */
public final class SlowLog {
    private static final int KEPT = 128;
    private static final int MAX_KEY_BYTES = 128;

    /** A stall makes thousands of requests slow at once. Only a few in each period are described. */
    private static final int PERIOD_MILLIS = 100;

    private static final int PER_PERIOD = 8;

    private final ArrayDeque<SlowRequest> newestFirst = new ArrayDeque<>();
    private final LongAdder count = new LongAdder();
    private long nextId;
    private long periodEndMillis;
    private int inPeriod;
    private volatile long fullUntilMillis;

    void note(Exchange slow, Dialect dialect, Worker worker) {
        count.increment();
        long nowMillis = worker.loop.nowMillis;
        if (nowMillis < fullUntilMillis) {
            return;
        }
        Command command = slow.command;
        int keyLength = command.op.hasKey() ? Math.min(command.keyLength, MAX_KEY_BYTES) : 0;
        String cause = slow.result.status.isError() && !slow.result.message.isEmpty()
                ? "failed: " + slow.result.message
                : worker.backend.whySlow(slow);
        String node = worker.backend.nodeOf(slow);
        synchronized (this) {
            newestFirst.addFirst(new SlowRequest(
                    nextId++,
                    worker.loop.clock.unixMillis(),
                    1000 * (nowMillis - slow.startMillis),
                    dialect.nameOf(command),
                    slow.sender().toString(),
                    node,
                    cause,
                    new String(command.key, 0, keyLength, ISO_8859_1)));
            if (newestFirst.size() > KEPT) {
                newestFirst.removeLast();
            }
            if (nowMillis >= periodEndMillis) {
                periodEndMillis = nowMillis + PERIOD_MILLIS;
                inPeriod = 0;
            }
            fullUntilMillis = ++inPeriod >= PER_PERIOD ? periodEndMillis : 0;
        }
    }

    /** How many there have been since the start, described or not. */
    long count() {
        return count.sum();
    }

    public synchronized List<SlowRequest> newestFirst() {
        return List.copyOf(newestFirst);
    }

    synchronized void clear() {
        newestFirst.clear();
    }
}
