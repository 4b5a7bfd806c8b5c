package dev.larder.placement;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.Arrays;
import java.util.Base64;
import java.util.HexFormat;

/**
 * The keys of the notes that the rack schemes keep beside an item: {@code ~L1}, a letter for the note's purpose, the
 * item's ring position in 8 hex digits, and 72 bits of its key's SHA-256 in base64. The 1 is the format's version.
 *
 * <p>The position puts a note on its item's node, through every move, so that one round trip reads both in order.
 */
public final class NoteKeys {
    private static final int LENGTH = 24;
    private static final int POSITION_AT = 4;
    private static final int DIGEST_BYTES = 9;

    private NoteKeys() {}

    public static byte[] of(char purpose, long position, byte[] key, int length) {
        String digest = Base64.getUrlEncoder().encodeToString(Arrays.copyOf(digest(key, length), DIGEST_BYTES));
        return (prefix(purpose) + HexFormat.of().toHexDigits((int) position) + digest).getBytes(US_ASCII);
    }

    public static String prefix(char purpose) {
        return "~L1" + purpose;
    }

    public static byte[] digest(byte[] key, int length) {
        try {
            var sha256 = MessageDigest.getInstance("SHA-256");
            sha256.update(key, 0, length);
            return sha256.digest();
        } catch (NoSuchAlgorithmException e) {
            throw new AssertionError("every Java has SHA-256", e);
        }
    }

    public static boolean isNote(byte[] key, int length) {
        return length == LENGTH && key[0] == '~' && key[1] == 'L' && key[2] == '1';
    }

    static long position(byte[] noteKey) {
        long position = 0;
        for (int i = POSITION_AT; i < POSITION_AT + 8; i++) {
            position = (position << 4) | (Character.digit(noteKey[i], 16) & 0xf);
        }
        return position;
    }
}
