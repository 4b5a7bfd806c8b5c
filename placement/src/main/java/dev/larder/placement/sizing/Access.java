package dev.larder.placement.sizing;

/**
 * What one command did to a sampled key.
 *
 * @param bytes of the key and the value together, where the kind tells them
 * @param ttlMillis for a write or a touch; 0 for never
 */
public record Access(long unixMillis, Kind kind, Key key, int bytes, long ttlMillis) {
    public enum Kind {
        HIT,
        MISS,
        WRITE,
        /** A change that keeps the item's TTL, and about its size. */
        UPDATE,
        TOUCH,
        DELETE,
        /** Of all keys whose names begin with this key's. */
        FLUSH,
        /** No command: a log was full, and has kept only the keys of this key's level and above. */
        THINNED
    }

    /**
     * A key as the models know it.
     *
     * @param level the key is in every sample that takes one key in 2<sup>level</sup>, or more than that
     * @param name enough of the key to tell it from the others, beginning as it does
     */
    public record Key(int level, String name) {
        /** Any hash of the key will do, as long as all routers use the same. */
        public static int levelOf(long hash) {
            long mixed = (hash + 1) * 0x9E3779B97F4A7C15L;
            return Long.numberOfLeadingZeros((mixed ^ (mixed >>> 32)) * 0xD6E8FEB86659FD93L);
        }
    }
}
