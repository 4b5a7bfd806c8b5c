package dev.larder.router.insight;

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
record AccessBatch(List<Access> accesses, long reads, long misses) {
    private static final Access.Kind[] KINDS = Access.Kind.values();
    private static final int FIXED_BYTES = 23;

    static AccessBatch sum(List<AccessBatch> batches) {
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
    Map<String, String> toStats() {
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
        var stats = new LinkedHashMap<String, String>();
        stats.put("reads", Long.toString(reads));
        stats.put("misses", Long.toString(misses));
        stats.put("accesses", new String(bytes.array(), ISO_8859_1));
        return stats;
    }

    static AccessBatch fromStats(Map<String, String> stats) {
        String text = stats.getOrDefault("accesses", "");
        var accesses = new ArrayList<Access>();
        for (var bytes = ByteBuffer.wrap(text.getBytes(ISO_8859_1)); bytes.hasRemaining(); ) {
            long unixMillis = bytes.getLong();
            int kind = bytes.get();
            int size = bytes.getInt();
            long ttlMillis = bytes.getLong();
            int level = bytes.get();
            int end = Byte.toUnsignedInt(bytes.get()) + bytes.position();
            if (kind < KINDS.length) {
                accesses.add(new Access(
                        unixMillis,
                        KINDS[kind],
                        new Access.Key(level, text.substring(bytes.position(), end)),
                        size,
                        ttlMillis));
            }
            bytes.position(end);
        }
        return new AccessBatch(accesses, Result.figure(stats, "reads"), Result.figure(stats, "misses"));
    }
}
