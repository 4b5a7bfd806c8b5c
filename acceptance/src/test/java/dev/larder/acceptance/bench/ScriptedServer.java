package dev.larder.acceptance.bench;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.larder.acceptance.fixture.Ports;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.ServerSocket;
import java.net.Socket;

/** Takes one connection of text gets, and answers each with what a script makes of its number and key. */
final class ScriptedServer implements AutoCloseable {
    interface Script {
        String reply(int number, String key) throws IOException, InterruptedException;
    }

    private final ServerSocket listener = Ports.listen();

    ScriptedServer(Script script) throws IOException {
        Thread.ofPlatform().daemon().start(() -> serve(script));
    }

    String address() {
        return Ports.address(listener.getLocalPort());
    }

    private void serve(Script script) {
        try (Socket socket = listener.accept()) {
            socket.setTcpNoDelay(true);
            var lines = new BufferedReader(new InputStreamReader(socket.getInputStream(), ISO_8859_1));
            int number = 0;
            for (String line; (line = lines.readLine()) != null; ) {
                socket.getOutputStream()
                        .write(script.reply(number++, line.substring("get ".length()))
                                .getBytes(ISO_8859_1));
            }
        } catch (IOException | InterruptedException _) {
            // The script or the generator hung up.
        }
    }

    @Override
    public void close() throws IOException {
        listener.close();
    }
}
