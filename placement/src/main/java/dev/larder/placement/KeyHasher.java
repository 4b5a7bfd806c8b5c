package dev.larder.placement;

import com.dynatrace.hash4j.hashing.Hasher64;
import com.dynatrace.hash4j.hashing.Hashing;

/** Gives a key its position on a {@link Ring}. An instance may be used by one thread only. */
public interface KeyHasher {
    /** From 0 to 2^32 - 1. */
    long position(byte[] key, int length);

    /** Larder's own: the top half of XXH3. Saved maps depend on it, so it never changes. A note lies where its item does. */
    static KeyHasher standard() {
        return standard(false);
    }

    /** With {@code hashTags}, a key that has something between its first pair of braces is placed by that alone. Any thread may use it. */
    static KeyHasher standard(boolean hashTags) {
        Hasher64 xxh3 = Hashing.xxh3_64();
        KetamaHash.Function whole = (key, from, to) -> (int) (xxh3.hashBytesToLong(key, from, to - from) >>> 32);
        KetamaHash.Function function = hashTags ? HashTag.BRACES.narrow(whole) : whole;
        return (key, length) -> NoteKeys.isNote(key, length)
                ? NoteKeys.position(key)
                : Integer.toUnsignedLong(function.hash(key, 0, length));
    }
}
