package dev.larder.acceptance.release;

import dev.larder.acceptance.fixture.Ports;
import java.io.DataInputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.Socket;

/** Sends link requests to a node, one at a time. */
final class LinkConnection implements AutoCloseable {
    private final Socket socket;

    LinkConnection(int port) throws IOException {
        socket = new Socket(InetAddress.ofLiteral(Ports.HOST), port);
        socket.setSoTimeout(15_000);
    }

    byte[] ask(byte[] request) {
        try {
            socket.getOutputStream().write(request);
            return LinkFrames.readReply(new DataInputStream(socket.getInputStream()));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    @Override
    public void close() throws IOException {
        socket.close();
    }
}
