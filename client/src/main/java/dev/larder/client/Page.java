package dev.larder.client;

import dev.larder.routing.log.RequestLog;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * Marks the calls that one thread makes, from {@link LarderClient#page} until it is closed, as those of one page or
 * other unit of the application's work. The request log then tells how many each page makes, and how long it waits.
 */
public final class Page implements AutoCloseable {
    private static final AtomicLong LAST_ID = new AtomicLong();

    final String id = Long.toString(LAST_ID.incrementAndGet());

    private final Engine engine;
    private final @Nullable Page outer;
    private final long timeMicros = RequestLog.unixMicros();
    private long calls;
    private int outstanding;
    private long busySinceNanos;
    private long waitNanos;
    private boolean closed;

    Page(Engine engine) {
        this.engine = engine;
        outer = engine.page.get();
    }

    synchronized void began() {
        calls++;
        if (outstanding++ == 0) {
            busySinceNanos = System.nanoTime();
        }
    }

    synchronized void ended() {
        if (--outstanding == 0) {
            waitNanos += System.nanoTime() - busySinceNanos;
            logIfOver();
        }
    }

    private void logIfOver() {
        if (closed && outstanding == 0) {
            engine.log.page(engine.toString(), id, timeMicros, calls, waitNanos / 1000);
        }
    }

    /** To be called on the thread that opened it. Calls that are still under way count until they end. */
    @Override
    public synchronized void close() {
        if (closed) {
            return;
        }
        closed = true;
        if (outer == null) {
            engine.page.remove();
        } else {
            engine.page.set(outer);
        }
        logIfOver();
    }
}
