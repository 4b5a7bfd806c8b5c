package dev.larder.routing.remote;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.larder.protocol.Command;
import dev.larder.protocol.Mode;
import dev.larder.protocol.Op;
import dev.larder.protocol.Options;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * The keys whose writes to one node failed. The application has moved on from the values that the node may still hold,
 * so they are deleted before the node serves again. Past a bound, the node is flushed instead.
 *
 * <p>All event loops share one instance.
 */
public final class PendingInvalidations {
    /** What to clear. Empty lists with {@code everything} unset mean nothing. */
    public record Snapshot(long version, boolean everything, List<PartialFlush> flushes, List<byte[]> keys) {}

    /** A flush of one database or one prefix, by the fields of its command. */
    public record PartialFlush(Mode mode, int options, long number, int flags, String text) {
        public void fill(Command flush) {
            flush.mode = mode;
            flush.options = options;
            flush.number = number;
            flush.flags = flags;
            flush.text = text;
        }
    }

    private static final int MAX_FLUSHES = 1000;

    private static final int MAX_KEYS = 20_000;
    private static final int MAX_KEY_BYTES = 2 << 20;

    /** Each key, with the version that last added it. */
    private final Map<String, Long> keys = new HashMap<>();

    private final Map<PartialFlush, Long> flushes = new LinkedHashMap<>();

    private long keyBytes;
    private long everythingSince;
    private volatile long version;

    /** Changes whenever a key is added. */
    public long version() {
        return version;
    }

    synchronized void add(Command command) {
        long next = version + 1;
        if ((command.op == Op.FLUSH && !command.mode.flushesPart())
                || everythingSince != 0
                || flushes.size() >= MAX_FLUSHES
                || keys.size() >= MAX_KEYS
                || keyBytes >= MAX_KEY_BYTES) {
            everythingSince = next;
            keys.clear();
            flushes.clear();
            keyBytes = 0;
        } else if (command.op == Op.FLUSH) {
            flushes.put(
                    new PartialFlush(
                            command.mode, command.options & Options.REDIS, command.number, command.flags, command.text),
                    next);
        } else {
            for (byte[] key : command.keys()) {
                keyBytes += keys.put(new String(key, ISO_8859_1), next) == null ? key.length : 0;
            }
        }
        version = next;
    }

    synchronized boolean isEmpty() {
        return keys.isEmpty() && flushes.isEmpty() && everythingSince == 0;
    }

    /** The invalidations that were added after version {@code seen}. */
    public synchronized Snapshot since(long seen) {
        List<byte[]> newer = keys.entrySet().stream()
                .filter(entry -> entry.getValue() > seen)
                .map(entry -> entry.getKey().getBytes(ISO_8859_1))
                .toList();
        List<PartialFlush> newerFlushes = flushes.entrySet().stream()
                .filter(entry -> entry.getValue() > seen)
                .map(Map.Entry::getKey)
                .toList();
        return new Snapshot(version, everythingSince > seen, newerFlushes, newer);
    }

    /** The node has cleared all invalidations up to this version. */
    public synchronized void resolve(long upTo) {
        keys.values().removeIf(added -> added <= upTo);
        flushes.values().removeIf(added -> added <= upTo);
        keyBytes = keys.keySet().stream().mapToLong(String::length).sum();
        everythingSince = everythingSince <= upTo ? 0 : everythingSince;
    }
}
