package dev.larder.acceptance.javaclient;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.larder.acceptance.fixture.Ports;
import java.io.BufferedInputStream;
import java.io.DataInputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;

/** A loopback server that answers requests as it is told, and after that with a hit whose value is the key. */
final class ScriptedServer implements AutoCloseable {
    private enum Then {
        GO_ON,
        FALL_SILENT,
        CLOSE
    }

    private record Step(String reply, Then then) {}

    private final Impersonation impersonation;
    private final ServerSocket listener = new ServerSocket(0, 50, InetAddress.ofLiteral(Ports.HOST));
    private final Queue<Step> script = new ConcurrentLinkedQueue<>();
    private final Queue<String> requestedKeys = new ConcurrentLinkedQueue<>();

    ScriptedServer(Impersonation impersonation) throws IOException {
        this.impersonation = impersonation;
        Thread.ofPlatform().daemon().start(this::accept);
    }

    String address() {
        return Ports.address(listener.getLocalPort());
    }

    void reply(String bytes) {
        script.add(new Step(bytes, Then.GO_ON));
    }

    /** Sends these bytes for the next request, and nothing more on that connection. */
    void replyAndFallSilent(String bytes) {
        script.add(new Step(bytes, Then.FALL_SILENT));
    }

    void replyAndClose(String bytes) {
        script.add(new Step(bytes, Then.CLOSE));
    }

    List<String> requestedKeys() {
        return List.copyOf(requestedKeys);
    }

    private void accept() {
        try {
            while (true) {
                Socket socket = listener.accept();
                Thread.ofPlatform().daemon().start(() -> serve(socket));
            }
        } catch (IOException closed) {
            // The test is over.
        }
    }

    private void serve(Socket socket) {
        try (socket) {
            var in = new DataInputStream(new BufferedInputStream(socket.getInputStream()));
            OutputStream out = socket.getOutputStream();
            Impersonation.readLine(in);
            out.write(impersonation.greeting.getBytes(ISO_8859_1));
            Step step = null;
            while (step == null || step.then == Then.GO_ON) {
                String key = impersonation.skipToRequest(in, out);
                step = script.poll();
                requestedKeys.add(key);
                out.write((step == null ? impersonation.hit(key, key) : step.reply).getBytes(ISO_8859_1));
            }
            if (step.then == Then.FALL_SILENT) {
                in.transferTo(OutputStream.nullOutputStream());
            }
        } catch (IOException closed) {
            // The client has left.
        }
    }

    @Override
    public void close() throws IOException {
        listener.close();
    }
}
