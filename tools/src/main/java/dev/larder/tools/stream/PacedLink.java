package dev.larder.tools.stream;

import java.io.IOException;
import java.io.InputStream;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.locks.LockSupport;

/** A relay on loopback that delivers each byte when a link of the given speed would have carried it. */
final class PacedLink implements AutoCloseable {
    private static final int PIECE_BYTES = 32 << 10;
    /** Sleeping overshoots by about this much, so the last of a wait is spent yielding. */
    private static final long SLEEP_ERROR_NANOS = 100_000;

    private final ServerSocket listener = new ServerSocket(0, 16, InetAddress.getLoopbackAddress());
    private final Queue<Socket> sockets = new ConcurrentLinkedQueue<>();
    private final int targetPort;
    private final double nanosPerByte;

    PacedLink(int targetPort, double bitsPerSecond) throws IOException {
        this.targetPort = targetPort;
        nanosPerByte = 8e9 / bitsPerSecond;
        Thread.ofPlatform().daemon().start(this::accept);
    }

    String address() {
        return "127.0.0.1:" + listener.getLocalPort();
    }

    private void accept() {
        try {
            while (true) {
                Socket near = listener.accept();
                var far = new Socket(InetAddress.getLoopbackAddress(), targetPort);
                sockets.addAll(List.of(near, far));
                Thread.ofPlatform().daemon().start(() -> carry(near, far));
                Thread.ofPlatform().daemon().start(() -> carry(far, near));
            }
        } catch (IOException closed) {
            // Closing the link ends it.
        }
    }

    private void carry(Socket from, Socket to) {
        byte[] piece = new byte[PIECE_BYTES];
        try (from;
                to) {
            to.setTcpNoDelay(true);
            InputStream in = from.getInputStream();
            long freeAtNanos = 0;
            boolean backlog = false;
            for (int count; (count = in.read(piece)) >= 0; ) {
                // Bytes that were waiting follow the last without a gap, however late this thread is.
                freeAtNanos = (backlog ? freeAtNanos : System.nanoTime()) + (long) (count * nanosPerByte);
                backlog = in.available() > 0;
                waitUntil(freeAtNanos);
                backlog |= in.available() > 0;
                to.getOutputStream().write(piece, 0, count);
            }
        } catch (IOException closed) {
            // Either side may close first.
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

    @Override
    public void close() throws IOException {
        listener.close();
        for (Socket socket : sockets) {
            socket.close();
        }
    }
}
