package dev.larder.placement;

import com.dynatrace.hash4j.hashing.Hasher64;
import com.dynatrace.hash4j.hashing.Hashing;

/** Gives a key its position on a {@link Ring}. An instance may be used by one thread only. */
public interface KeyHasher {
    /** From 0 to 2^32 - 1. */
    long position(byte[] key, int length);

    /** Larder's own: the top half of XXH3. Saved maps depend on it, so it never changes. A note lies where its item does. */
    static KeyHasher standard() {
        Hasher64 xxh3 = Hashing.xxh3_64();
        return (key, length) ->
                NoteKeys.isNote(key, length) ? NoteKeys.position(key) : xxh3.hashBytesToLong(key, 0, length) >>> 32;
    }
}
