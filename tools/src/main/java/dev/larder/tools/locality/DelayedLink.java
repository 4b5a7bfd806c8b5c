package dev.larder.tools.locality;

import dev.larder.tools.Forwarder;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.Arrays;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.LongAdder;

/**
 * Counts bytes and delays them, by half a round trip in each direction. Bytes do not wait for those before them to
 * arrive, as on a long wire.
 */
record DelayedLink(double roundTripMs, LongAdder bytes, ScheduledExecutorService courier) implements Forwarder.Link {
    private static final int PIECE_BYTES = 32 << 10;

    @Override
    @SuppressWarnings("FutureReturnValueIgnored") // A delivery deals with its own failure.
    public void carry(InputStream in, OutputStream out) throws IOException {
        byte[] buffer = new byte[PIECE_BYTES];
        long oneWayNanos = Math.round(roundTripMs * 1e6 / 2);
        try {
            for (int count; (count = in.read(buffer)) >= 0; ) {
                byte[] piece = Arrays.copyOf(buffer, count);
                bytes.add(count);
                courier.schedule(() -> deliver(piece, out), oneWayNanos, TimeUnit.NANOSECONDS);
            }
        } catch (RejectedExecutionException over) {
            // The trial has ended.
        }
    }

    private static void deliver(byte[] piece, OutputStream out) {
        try {
            out.write(piece);
        } catch (IOException closed) {
            // The thread that reads this socket notices too, and ends the connection.
        }
    }
}
