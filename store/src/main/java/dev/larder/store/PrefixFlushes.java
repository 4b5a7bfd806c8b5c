package dev.larder.store;

import com.dynatrace.hash4j.hashing.Hasher64;
import java.util.Arrays;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.IntStream;

/**
 * The prefixes that have been flushed, for as long as some shard may still hold their items.
 *
 * <p>A flush only takes a number here, so it costs the same in a store of any size. Each shard's {@link PrefixSweep}
 * then hides the items and removes them bit by bit. Prefixes are known by their seeded hashes, and a collision could
 * only remove too much. Any thread may use this.
 */
final class PrefixFlushes {
    private static final int MAX_PENDING = 20_000;

    /** If it has {@code flags}, it covers the items that have all those bits, and takes only the bits away. */
    record Flush(long number, int length, int flags) {}

    private static final Flush NONE = new Flush(0, 0, 0);

    private final Hasher64 hasher;
    private final Map<Long, Flush> byHash = new ConcurrentHashMap<>();

    /** The lengths of the pending prefixes, rising. */
    private volatile int[] lengths = {};

    private volatile long latest;

    PrefixFlushes(Hasher64 hasher) {
        this.hasher = hasher;
    }

    long latest() {
        return latest;
    }

    /** Returns false if too many are pending. */
    synchronized boolean add(byte[] prefix, int flags) {
        if (byHash.size() >= MAX_PENDING) {
            return false;
        }
        byHash.merge(
                hasher.hashBytesToLong(prefix),
                new Flush(latest + 1, prefix.length, flags),
                (old, fresh) -> new Flush(fresh.number, fresh.length, old.flags & fresh.flags));
        if (Arrays.binarySearch(lengths, prefix.length) < 0) {
            lengths = IntStream.concat(Arrays.stream(lengths), IntStream.of(prefix.length))
                    .sorted()
                    .toArray();
        }
        latest = latest + 1;
        return true;
    }

    /** The latest flush that covers such an item, in whichever key space. Its number is 0 if there is none. */
    Flush covering(byte[] key, int keyLength, int flags) {
        int start = KeySpaces.nameOffset(key, keyLength);
        Flush latestFound = NONE;
        for (int length : lengths) {
            if (length > keyLength - start) {
                break;
            }
            Flush flush = byHash.get(hasher.hashBytesToLong(key, start, length));
            if (flush != null && (flags & flush.flags) == flush.flags && flush.number > latestFound.number) {
                latestFound = flush;
            }
        }
        return latestFound;
    }

    /** Every shard has been swept of the flushes up to this number. */
    synchronized void forgetUpTo(long number) {
        if (byHash.values().removeIf(flush -> flush.number <= number)) {
            lengths = byHash.values().stream()
                    .mapToInt(Flush::length)
                    .distinct()
                    .sorted()
                    .toArray();
        }
    }
}
