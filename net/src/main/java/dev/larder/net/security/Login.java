package dev.larder.net.security;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.larder.net.StartupException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.SecureRandom;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;

/** A user and a password, as bytes with one character each. It never prints the password. */
public record Login(String user, String password) {
    private static final int MAX_FILE_BYTES = 1 << 20;

    public static Login ofText(String user, String password) {
        return new Login(
                new String(user.getBytes(UTF_8), ISO_8859_1), new String(password.getBytes(UTF_8), ISO_8859_1));
    }

    public static Login withRandomPassword(String user) {
        byte[] secret = new byte[24];
        new SecureRandom().nextBytes(secret);
        return new Login(user, HexFormat.of().formatHex(secret));
    }

    /** Reads lines of {@code user:password}, and skips blank lines and those that begin with {@code #}. */
    public static List<Login> read(Path file) {
        var logins = new ArrayList<Login>();
        int number = 0;
        for (String line : bytesOf(file).split("\r\n|\r|\n", -1)) {
            number++;
            if (line.isBlank() || line.startsWith("#")) {
                continue;
            }
            int colon = line.indexOf(':');
            if (colon < 1 || colon == line.length() - 1 || line.indexOf('\0') >= 0) {
                throw new StartupException(file + ":" + number + ": expected user:password");
            }
            var login = new Login(line.substring(0, colon), line.substring(colon + 1));
            if (!login.user.matches("\\S+") || !login.password.equals(login.password.trim())) {
                throw new StartupException(
                        file + ":" + number + ": a user has no spaces, and a password none at its ends; remove them");
            }
            logins.add(login);
        }
        if (logins.isEmpty()) {
            throw new StartupException(file + ": expected at least one line of user:password");
        }
        return logins;
    }

    /** Reads a file that holds one secret and nothing else but white space. */
    public static String readToken(Path file) {
        String token = bytesOf(file).trim();
        if (!token.matches("[!-~]+")) {
            throw new StartupException(file + ": expected one token of printable ASCII, without spaces");
        }
        return token;
    }

    /** Passwords are bytes, so only a byte-order mark makes the file be decoded: clients send such text as UTF-8. */
    private static String bytesOf(Path file) {
        byte[] bytes;
        try (InputStream in = Files.newInputStream(file)) {
            bytes = in.readNBytes(MAX_FILE_BYTES + 1);
        } catch (IOException e) {
            throw StartupException.cannot("read", file, e);
        }
        if (bytes.length > MAX_FILE_BYTES) {
            throw new StartupException(file + ": a file of users is 1 MiB at most");
        }
        String text = new String(bytes, ISO_8859_1);
        if (text.startsWith("\377\376") || text.startsWith("\376\377")) {
            return new String(new String(bytes, StandardCharsets.UTF_16).getBytes(UTF_8), ISO_8859_1);
        }
        return text.startsWith("\357\273\277") ? text.substring(3) : text;
    }

    @Override
    public String toString() {
        return user;
    }
}
