package dev.larder.protocol.redis;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.larder.protocol.Output;
import java.util.Arrays;

/**
 * Keeps Redis's databases apart. A key of database 0 is stored as it is. Any other is stored behind {@code ~Ldb} and the database's
 * hexadecimal digit, and so is a key of database 0 that begins like that. Stored items depend on this, and the store counts by it.
 */
public final class Databases {
    public static final int COUNT = 16;

    private static final byte[] PREFIX = "~Ldb".getBytes(ISO_8859_1);
    public static final int PREFIX_BYTES = PREFIX.length + 1;

    private Databases() {}

    /** Whether the key is stored as it is. */
    public static boolean isPlain(int database, byte[] key, int length) {
        return database == 0 && !hasPrefix(key, length);
    }

    private static boolean hasPrefix(byte[] key, int length) {
        return length >= PREFIX_BYTES
                && key[0] == PREFIX[0]
                && Arrays.equals(key, 0, PREFIX.length, PREFIX, 0, PREFIX.length)
                && digit(key[PREFIX.length]) >= 0;
    }

    private static int digit(byte character) {
        return "0123456789abcdef".indexOf(character);
    }

    public static byte[] stored(int database, byte[] key) {
        return isPlain(database, key, key.length)
                ? key
                : new Output(PREFIX_BYTES + key.length)
                        .put(PREFIX)
                        .put(Character.forDigit(database, COUNT))
                        .put(key)
                        .toArray();
    }

    public static int of(byte[] stored) {
        return hasPrefix(stored, stored.length) ? digit(stored[PREFIX.length]) : 0;
    }

    /** The key as its client knows it, one character for each byte. */
    public static String name(byte[] stored) {
        int start = hasPrefix(stored, stored.length) ? PREFIX_BYTES : 0;
        return new String(stored, start, stored.length - start, ISO_8859_1);
    }

    /** What a script or a transaction that names no key is routed by. */
    public static byte[] noKey() {
        return PREFIX.clone();
    }
}
