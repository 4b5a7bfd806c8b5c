package dev.larder.acceptance.release;

import dev.larder.acceptance.fixture.Ports;
import java.io.DataInputStream;
import java.io.IOException;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;

/** Stands where a router expects a node, and gives each connection a function that answers its link requests. */
final class LinkListener implements AutoCloseable {
    private final ServerSocket listener = Ports.listen();
    private final Supplier<UnaryOperator<byte[]>> answerers;

    LinkListener(Supplier<UnaryOperator<byte[]>> answerers) throws IOException {
        this.answerers = answerers;
        Thread.startVirtualThread(this::accept);
    }

    String address() {
        return Ports.address(listener.getLocalPort());
    }

    private void accept() {
        try {
            while (true) {
                Socket socket = listener.accept();
                Thread.startVirtualThread(() -> serve(socket));
            }
        } catch (IOException closed) {
            // The test is over.
        }
    }

    private void serve(Socket socket) {
        try (socket) {
            UnaryOperator<byte[]> answer = answerers.get();
            var in = new DataInputStream(socket.getInputStream());
            while (true) {
                socket.getOutputStream().write(answer.apply(LinkFrames.readRequest(in)));
            }
        } catch (IOException closed) {
            // The router has gone.
        }
    }

    @Override
    public void close() throws IOException {
        listener.close();
    }
}
