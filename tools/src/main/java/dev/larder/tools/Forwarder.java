package dev.larder.tools;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/** A loopback port that leads to another, through a model of the link between them. */
public final class Forwarder implements AutoCloseable {
    public interface Link {
        /** Passes one direction of one connection on until it ends. It has a thread to itself. */
        void carry(InputStream in, OutputStream out) throws IOException;
    }

    private final ServerSocket listener = new ServerSocket(0, 16, InetAddress.getLoopbackAddress());
    private final Set<Socket> sockets = ConcurrentHashMap.newKeySet();
    private final int targetPort;
    private final Link link;

    public Forwarder(int targetPort, Link link) throws IOException {
        this.targetPort = targetPort;
        this.link = link;
        Thread.ofPlatform().daemon().start(this::accept);
    }

    public String address() {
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
            // Closing the forwarder ends it.
        }
    }

    private void carry(Socket from, Socket to) {
        try (from;
                to) {
            to.setTcpNoDelay(true);
            link.carry(from.getInputStream(), to.getOutputStream());
        } catch (IOException closed) {
            // Either side may close first.
        } finally {
            sockets.remove(from);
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
