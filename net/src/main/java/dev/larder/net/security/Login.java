package dev.larder.net.security;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.larder.net.StartupException;
import java.nio.file.Path;
import java.security.SecureRandom;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import org.slf4j.LoggerFactory;

/** A user and a password, as bytes with one character each. It never prints the password. */
public record Login(String user, String password) {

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
        for (String line : SecretFile.read(file, "a file of users").split("\r\n|\r|\n", -1)) {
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
            if (login.password.matches(".*\\s#.*")) {
                LoggerFactory.getLogger(Login.class)
                        .warn(
                                "{}:{}: the # and all after it are part of the password; a comment needs a line of its own",
                                file,
                                number);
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
        String token = SecretFile.read(file, "a token").trim();
        if (!token.matches("[!-~]+")) {
            throw new StartupException(file + ": expected one token of printable ASCII, without spaces");
        }
        return token;
    }

    @Override
    public String toString() {
        return user;
    }
}
