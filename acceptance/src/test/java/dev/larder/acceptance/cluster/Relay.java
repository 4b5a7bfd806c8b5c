package dev.larder.acceptance.cluster;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.larder.acceptance.fixture.Ports;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.UnaryOperator;

/** A loopback link that can be cut. As on a broken network, connections stay open and their bytes arrive late. */
final class Relay implements AutoCloseable {
    /** What one read from the target gave, with what the client last sent on that connection. */
    record Piece(String request, boolean isFirst, String text) {}

    private final List<Function<Piece, String>> editors = new CopyOnWriteArrayList<>();
    private final ServerSocket listener;
    private final int targetPort;
    private volatile CompletableFuture<Void> whole = CompletableFuture.completedFuture(null);

    private volatile Consumer<String> spy = request -> {};

    Relay(int targetPort) throws IOException {
        this.targetPort = targetPort;
        listener = new ServerSocket(0, 50, InetAddress.ofLiteral(Ports.HOST));
        Thread.startVirtualThread(this::accept);
    }

    String url() {
        return "http://" + address();
    }

    String address() {
        return Ports.address(listener.getLocalPort());
    }

    /** The spy sees what clients send before the target does. */
    void spy(Consumer<String> spy) {
        this.spy = spy;
    }

    /** Clients get what the editors, in turn, make of each piece of a reply. */
    void editReplies(Function<Piece, String> editor) {
        editors.add(editor);
    }

    void cut() {
        whole = new CompletableFuture<>();
    }

    void mend() {
        whole.complete(null);
    }

    private void accept() {
        try {
            while (true) {
                Socket client = listener.accept();
                Thread.startVirtualThread(() -> serve(client));
            }
        } catch (IOException closed) {
            // The test is over.
        }
    }

    private void serve(Socket client) {
        try (client;
                Socket target = new Socket(InetAddress.ofLiteral(Ports.HOST), targetPort)) {
            var lastRequest = new AtomicReference<>("");
            var unanswered = new AtomicBoolean();
            Thread.startVirtualThread(
                    () -> pump(target, client, reply -> edit(lastRequest.get(), unanswered.getAndSet(false), reply)));
            pump(client, target, request -> {
                spy.accept(request);
                lastRequest.set(request);
                unanswered.set(true);
                return request;
            });
        } catch (IOException targetIsDown) {
            // The client sees its connection close.
        }
    }

    private String edit(String request, boolean isFirst, String reply) {
        String text = reply;
        for (Function<Piece, String> editor : editors) {
            text = editor.apply(new Piece(request, isFirst, text));
        }
        return text;
    }

    private void pump(Socket from, Socket to, UnaryOperator<String> passed) {
        byte[] bytes = new byte[16 << 10];
        try (from;
                to) {
            to.setTcpNoDelay(true);
            InputStream in = from.getInputStream();
            for (int length = in.read(bytes); length >= 0; length = in.read(bytes)) {
                whole.join();
                to.getOutputStream()
                        .write(passed.apply(new String(bytes, 0, length, ISO_8859_1))
                                .getBytes(ISO_8859_1));
            }
        } catch (IOException closed) {
            // Closing both sockets passes the news on.
        }
    }

    @Override
    public void close() throws IOException {
        mend();
        listener.close();
    }
}
