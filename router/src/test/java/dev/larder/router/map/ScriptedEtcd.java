package dev.larder.router.map;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.URI;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Function;

/** Stands for an etcd of any version. The script answers each request with a status, a space and a body. */
final class ScriptedEtcd implements AutoCloseable {
    record Request(String path, String token, String body) {}

    final List<Request> requests = new CopyOnWriteArrayList<>();

    private final ServerSocket listener = new ServerSocket(0, 8, InetAddress.ofLiteral("127.0.0.1"));
    private final String version;
    private final Function<Request, String> script;

    ScriptedEtcd(String version, Function<Request, String> script) throws IOException {
        this.version = version;
        this.script = script;
        Thread.ofPlatform().daemon().start(this::serve);
    }

    static String error(int status, int code, String message) {
        return "%d {\"code\":%d,\"message\":\"%s\"}".formatted(status, code, message);
    }

    URI url() {
        return URI.create("http://127.0.0.1:" + listener.getLocalPort());
    }

    private void serve() {
        while (!listener.isClosed()) {
            try (Socket client = listener.accept()) {
                String reply = answer(read(client));
                client.getOutputStream()
                        .write(("HTTP/1.1 " + reply.substring(0, 4) + "Scripted\r\nConnection: close\r\n\r\n"
                                        + reply.substring(4))
                                .getBytes(ISO_8859_1));
            } catch (IOException closed) {
                // The test has ended, or will fail for want of the reply.
            }
        }
    }

    private String answer(Request request) {
        if (request.path().equals("/version")) {
            return version.isEmpty() ? "404 no such page" : "200 {\"etcdserver\":\"" + version + "\"}";
        }
        requests.add(request);
        return script.apply(request);
    }

    private static Request read(Socket client) throws IOException {
        var in = new BufferedReader(new InputStreamReader(client.getInputStream(), ISO_8859_1));
        String path = in.readLine().split(" ", -1)[1];
        String token = "";
        int length = 0;
        for (String line = in.readLine(); !line.isEmpty(); line = in.readLine()) {
            String value = line.substring(line.indexOf(' ') + 1);
            token = line.startsWith("Authorization:") ? value : token;
            length = line.startsWith("Content-Length:") ? Integer.parseInt(value) : length;
        }
        var body = new StringBuilder();
        while (body.length() < length) {
            body.append((char) in.read());
        }
        return new Request(path, token, body.toString());
    }

    @Override
    public void close() throws IOException {
        listener.close();
    }
}
