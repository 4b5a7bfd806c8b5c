package dev.larder.tools.stream;

import dev.larder.tools.Forwarder;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.concurrent.locks.LockSupport;

/** Delivers each byte when a link of the given speed would have carried it. */
record PacedLink(double bitsPerSecond) implements Forwarder.Link {
    private static final int PIECE_BYTES = 32 << 10;
    /** Sleeping overshoots by about this much, so the last of a wait is spent yielding. */
    private static final long SLEEP_ERROR_NANOS = 100_000;

    @Override
    public void carry(InputStream in, OutputStream out) throws IOException {
        byte[] piece = new byte[PIECE_BYTES];
        long freeAtNanos = 0;
        boolean backlog = false;
        for (int count; (count = in.read(piece)) >= 0; ) {
            // Bytes that were waiting follow the last without a gap, however late this thread is.
            freeAtNanos = (backlog ? freeAtNanos : System.nanoTime()) + (long) (count * 8e9 / bitsPerSecond);
            backlog = in.available() > 0;
            waitUntil(freeAtNanos);
            backlog |= in.available() > 0;
            out.write(piece, 0, count);
        }
    }

    @SuppressWarnings("ThreadPriorityCheck") // Yielding lets the measured threads have the core.
    private static void waitUntil(long nanos) {
        for (long left; (left = nanos - System.nanoTime()) > 0; ) {
            if (left > SLEEP_ERROR_NANOS) {
                LockSupport.parkNanos(left - SLEEP_ERROR_NANOS);
            } else {
                Thread.yield();
            }
        }
    }
}
