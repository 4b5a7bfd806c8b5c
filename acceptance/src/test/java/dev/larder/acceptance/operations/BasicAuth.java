package dev.larder.acceptance.operations;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.larder.acceptance.fixture.Ports;
import dev.larder.acceptance.fixture.Wire;
import java.util.Base64;

/** HTTP requests with a password. */
public final class BasicAuth {
    private BasicAuth() {}

    /** Returns the whole response, from its status line on. */
    public static String get(int port, String path, String userAndPassword) {
        try (Wire wire = new Wire(port)) {
            wire.send("GET " + path + " HTTP/1.1\r\nHost: " + Ports.address(port) + "\r\nConnection: close\r\n"
                    + "Authorization: Basic " + Base64.getEncoder().encodeToString(userAndPassword.getBytes(ISO_8859_1))
                    + "\r\n\r\n");
            return wire.readToEnd();
        }
    }
}
