package dev.larder.placement;

import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** A ring, and the hash that puts keys on it. */
public record Partition(Ring ring, Supplier<KeyHasher> hashers) {
    public static Partition even(List<String> names) {
        return even(names, false);
    }

    public static Partition even(List<String> names, boolean hashTags) {
        return new Partition(Ring.even(names), () -> KeyHasher.standard(hashTags));
    }

    /** twemproxy's ketama with MD5 and equal weights. */
    public static Partition ketama(List<String> names) {
        return ketama(Ketama.ring(names), KetamaHash.MD5, null);
    }

    public static Partition ketama(Ring ring, KetamaHash hash, @Nullable HashTag tag) {
        return new Partition(ring, () -> Ketama.hasher(hash, tag));
    }
}
