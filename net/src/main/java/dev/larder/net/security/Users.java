package dev.larder.net.security;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.List;
import java.util.function.Supplier;

/** The logins that a server accepts. Checking takes the same time wherever a guess goes wrong. */
public final class Users {
    private final Supplier<List<Login>> source;
    private volatile List<byte[]> digests;

    public Users(Supplier<List<Login>> source) {
        this.source = source;
        digests = load();
    }

    public static Users only(Login login) {
        return new Users(() -> List.of(login));
    }

    /** Connections that have logged in stay so. If the source fails, the old logins stay too. */
    public void reload() {
        digests = load();
    }

    private List<byte[]> load() {
        return source.get().stream().map(Users::digest).toList();
    }

    public boolean accepts(Login login) {
        byte[] offered = digest(login);
        boolean known = false;
        for (byte[] digest : digests) {
            known |= MessageDigest.isEqual(digest, offered);
        }
        return known;
    }

    private static byte[] digest(Login login) {
        try {
            String both = login.user().length() + ":" + login.user() + login.password();
            return MessageDigest.getInstance("SHA-256").digest(both.getBytes(ISO_8859_1));
        } catch (NoSuchAlgorithmException e) {
            throw new IllegalStateException(e);
        }
    }
}
