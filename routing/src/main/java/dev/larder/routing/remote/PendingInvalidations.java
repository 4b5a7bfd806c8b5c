package dev.larder.routing.remote;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.larder.protocol.Command;
import dev.larder.protocol.Op;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * The keys whose writes to one node failed. The application has moved on from the values that the node may still hold,
 * so they are deleted before the node serves again. Past a bound, the node is flushed instead.
 *
 * <p>All event loops share one instance.
 */
public final class PendingInvalidations {
    /** What to clear. An empty list of keys with {@code everything} unset means nothing. */
    public record Snapshot(long version, boolean everything, List<byte[]> keys) {}

    private static final int MAX_KEYS = 20_000;
    private static final int MAX_KEY_BYTES = 2 << 20;

    /** Each key, with the version that last added it. */
    private final Map<String, Long> keys = new HashMap<>();

    private long keyBytes;
    private long everythingSince;
    private volatile long version;

    /** Changes whenever a key is added. */
    public long version() {
        return version;
    }

    synchronized void add(Command command) {
        long next = version + 1;
        if (command.op == Op.FLUSH || everythingSince != 0 || keys.size() >= MAX_KEYS || keyBytes >= MAX_KEY_BYTES) {
            everythingSince = next;
            keys.clear();
            keyBytes = 0;
        } else {
            for (byte[] key : command.keys()) {
                keyBytes += keys.put(new String(key, ISO_8859_1), next) == null ? key.length : 0;
            }
        }
        version = next;
    }

    synchronized boolean isEmpty() {
        return keys.isEmpty() && everythingSince == 0;
    }

    /** The invalidations that were added after version {@code seen}. */
    public synchronized Snapshot since(long seen) {
        List<byte[]> newer = keys.entrySet().stream()
                .filter(entry -> entry.getValue() > seen)
                .map(entry -> entry.getKey().getBytes(ISO_8859_1))
                .toList();
        return new Snapshot(version, everythingSince > seen, newer);
    }

    /** The node has cleared all invalidations up to this version. */
    public synchronized void resolve(long upTo) {
        keys.values().removeIf(added -> added <= upTo);
        keyBytes = keys.keySet().stream().mapToLong(String::length).sum();
        everythingSince = everythingSince <= upTo ? 0 : everythingSince;
    }
}
