package dev.larder.tools.locality;

import java.io.IOException;
import java.io.InputStream;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.Arrays;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.LongAdder;

/**
 * A way to a loopback port that counts bytes and delays them, by half a round trip in each direction. Bytes do not wait
 * for those before them to arrive, as on a long wire.
 */
final class Relay implements AutoCloseable {
    private static final int PIECE_BYTES = 32 << 10;

    private final ServerSocket listener = new ServerSocket(0, 16, InetAddress.getLoopbackAddress());
    private final Set<Socket> sockets = ConcurrentHashMap.newKeySet();
    private final int targetPort;
    private final long oneWayNanos;
    private final LongAdder bytes;
    private final ScheduledExecutorService courier;

    /** The courier must have one thread, which keeps the bytes in order. */
    Relay(int targetPort, double roundTripMs, LongAdder bytes, ScheduledExecutorService courier) throws IOException {
        this.targetPort = targetPort;
        this.bytes = bytes;
        this.courier = courier;
        oneWayNanos = Math.round(roundTripMs * 1e6 / 2);
        Thread.ofPlatform().daemon().start(this::accept);
    }

    String address() {
        return "127.0.0.1:" + listener.getLocalPort();
    }

    private void accept() {
        try {
            while (true) {
                Socket near = listener.accept();
                sockets.add(near);
                var far = new Socket(InetAddress.getLoopbackAddress(), targetPort);
                sockets.add(far);
                Thread.ofPlatform().daemon().start(() -> carry(near, far));
                Thread.ofPlatform().daemon().start(() -> carry(far, near));
            }
        } catch (IOException closed) {
            // Closing the relay ends it.
        }
    }

    @SuppressWarnings("FutureReturnValueIgnored") // A delivery deals with its own failure.
    private void carry(Socket from, Socket to) {
        byte[] buffer = new byte[PIECE_BYTES];
        try {
            to.setTcpNoDelay(true);
            InputStream in = from.getInputStream();
            for (int count; (count = in.read(buffer)) >= 0; ) {
                byte[] piece = Arrays.copyOf(buffer, count);
                bytes.add(count);
                courier.schedule(() -> deliver(piece, to), oneWayNanos, TimeUnit.NANOSECONDS);
            }
        } catch (IOException | RejectedExecutionException closed) {
            // Either side may close first.
        } finally {
            hangUp(from);
            hangUp(to);
        }
    }

    private void deliver(byte[] piece, Socket to) {
        try {
            to.getOutputStream().write(piece);
        } catch (IOException closed) {
            hangUp(to);
        }
    }

    private void hangUp(Socket socket) {
        sockets.remove(socket);
        try {
            socket.close();
        } catch (IOException broken) {
            // It carries nothing more either way.
        }
    }

    @Override
    public void close() throws IOException {
        listener.close();
        sockets.forEach(this::hangUp);
    }
}
