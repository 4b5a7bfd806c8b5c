package dev.larder.client;

import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;

/** Makes callers wait while too much is outstanding. Big values are counted apart, so they hold up no small call. */
final class Allowance {
    private static final int MAX_BYTES = 16 << 20;
    private static final int CALL_BYTES = 2 << 10;

    // Each big value takes a connection, and these bounds let between 4 and 32 of them travel at once.
    private static final int MIN_BIG_BYTES = MAX_BYTES / 32;
    private static final int MAX_BIG_BYTES = MAX_BYTES / 4;

    private final Semaphore small = new Semaphore(MAX_BYTES);
    private final Semaphore big = new Semaphore(MAX_BYTES, true);

    /** A big value waits as long as those before it make progress, which their own deadlines see to. */
    void take(Call call, long timeoutMillis) throws InterruptedException {
        if (wholeBytes(call) > 0) {
            big.acquire(weight(call));
        } else if (!small.tryAcquire(weight(call), timeoutMillis, TimeUnit.MILLISECONDS)) {
            throw new LarderException(LarderException.Reason.UNAVAILABLE, "too many calls are outstanding", null);
        }
    }

    void giveBack(Call call) {
        (wholeBytes(call) > 0 ? big : small).release(weight(call));
    }

    private static int weight(Call call) {
        return wholeBytes(call) > 0
                ? Math.max(MIN_BIG_BYTES, Math.min(MAX_BIG_BYTES, wholeBytes(call)))
                : Math.min(MAX_BYTES, CALL_BYTES + call.command.value.length);
    }

    private static int wholeBytes(Call call) {
        return call.outgoing == null ? 0 : call.outgoing.wholeBytes;
    }
}
