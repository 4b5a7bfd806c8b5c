package dev.larder.routing.sampling;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.larder.placement.sizing.Access;
import dev.larder.protocol.Result;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** What some routers have seen in a short time: the accesses to sampled keys, and the counts of all reads and misses. */
public record AccessBatch(List<Access> accesses, long reads, long misses) {
    private static final Access.Kind[] KINDS = Access.Kind.values();
    private static final int FIXED_BYTES = 23;

    public static AccessBatch sum(List<AccessBatch> batches) {
        return new AccessBatch(
                batches.stream()
                        .flatMap(batch -> batch.accesses.stream())
                        .sorted(Comparator.comparingLong(Access::unixMillis))
                        .toList(),
                batches.stream().mapToLong(AccessBatch::reads).sum(),
                batches.stream().mapToLong(AccessBatch::misses).sum());
    }

    /** An access is its time (8 bytes), kind (1), size (4), TTL (8), and its key's level (1), length (1) and name. */
    @SuppressWarnings("EnumOrdinal") // New kinds go at the end.
    public byte[] accessesToBytes() {
        var bytes = ByteBuffer.allocate(accesses.stream()
                .mapToInt(access -> FIXED_BYTES + access.key().name().length())
                .sum());
        for (Access access : accesses) {
            bytes.putLong(access.unixMillis())
                    .put((byte) access.kind().ordinal())
                    .putInt(access.bytes())
                    .putLong(access.ttlMillis())
                    .put((byte) access.key().level())
                    .put((byte) access.key().name().length())
                    .put(access.key().name().getBytes(ISO_8859_1));
        }
        return bytes.array();
    }

    public Map<String, String> toStats() {
        var stats = new LinkedHashMap<String, String>();
        stats.put("reads", Long.toString(reads));
        stats.put("misses", Long.toString(misses));
        stats.put("accesses", new String(accessesToBytes(), ISO_8859_1));
        return stats;
    }

    public static AccessBatch fromStats(Map<String, String> stats) {
        return new AccessBatch(
                accessesFromBytes(stats.getOrDefault("accesses", "").getBytes(ISO_8859_1)),
                Result.figure(stats, "reads"),
                Result.figure(stats, "misses"));
    }

    public static List<Access> accessesFromBytes(byte[] encoded) {
        var accesses = new ArrayList<Access>();
        for (var bytes = ByteBuffer.wrap(encoded); bytes.hasRemaining(); ) {
            long unixMillis = bytes.getLong();
            int kind = bytes.get();
            int size = bytes.getInt();
            long ttlMillis = bytes.getLong();
            int level = bytes.get();
            byte[] name = new byte[Byte.toUnsignedInt(bytes.get())];
            bytes.get(name);
            if (kind >= 0 && kind < KINDS.length && size >= 0) {
                accesses.add(new Access(
                        unixMillis, KINDS[kind], new Access.Key(level, new String(name, ISO_8859_1)), size, ttlMillis));
            }
        }
        return accesses;
    }
}
