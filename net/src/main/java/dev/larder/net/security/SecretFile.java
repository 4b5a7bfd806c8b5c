package dev.larder.net.security;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_16;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.larder.net.StartupException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;

/** Reads a file of logins, a token, a key or certificates. */
final class SecretFile {
    private static final int MAX_BYTES = 1 << 20;

    private SecretFile() {}

    /**
     * Gives one character for each byte. Passwords are bytes, so only a byte-order mark makes the file be decoded; clients
     * send such text as UTF-8.
     */
    static String read(Path file, String expected) {
        byte[] bytes;
        try (InputStream in = Files.newInputStream(file)) {
            bytes = in.readNBytes(MAX_BYTES + 1);
        } catch (IOException e) {
            throw StartupException.cannot("read", file, e);
        }
        if (bytes.length > MAX_BYTES) {
            throw new StartupException(file + ": " + expected + " is 1 MiB at most; is this the right file?");
        }
        String text = new String(bytes, ISO_8859_1);
        if (text.startsWith("\377\376") || text.startsWith("\376\377")) {
            return new String(new String(bytes, UTF_16).getBytes(UTF_8), ISO_8859_1);
        }
        return text.startsWith("\357\273\277") ? text.substring(3) : text;
    }
}
