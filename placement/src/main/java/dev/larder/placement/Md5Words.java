package dev.larder.placement;

import java.security.DigestException;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;

/** An MD5 digest read as four little-endian words. An instance may be used by one thread only. */
final class Md5Words {
    static final int COUNT = 4;

    private final MessageDigest md5;
    private final byte[] digest = new byte[COUNT * Integer.BYTES];

    Md5Words() {
        try {
            md5 = MessageDigest.getInstance("MD5");
        } catch (NoSuchAlgorithmException e) {
            throw new IllegalStateException(e);
        }
    }

    void digest(byte[] bytes, int from, int to) {
        md5.update(bytes, from, to - from);
        try {
            md5.digest(digest, 0, digest.length);
        } catch (DigestException e) {
            throw new IllegalStateException(e);
        }
    }

    /** A word of the latest digest. */
    int word(int index) {
        return KetamaHash.littleEndian(digest, index * Integer.BYTES, (index + 1) * Integer.BYTES);
    }

    int first(byte[] bytes, int from, int to) {
        digest(bytes, from, to);
        return word(0);
    }
}
