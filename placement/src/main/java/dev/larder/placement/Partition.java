package dev.larder.placement;

import java.util.List;
import java.util.function.Supplier;

/** A ring, and the hash that puts keys on it. */
public record Partition(Ring ring, Supplier<KeyHasher> hashers) {
    public static Partition even(List<String> names) {
        return new Partition(Ring.even(names), KeyHasher::standard);
    }

    public static Partition ketama(List<String> names) {
        return new Partition(Ketama.ring(names), Ketama::md5Hasher);
    }
}
