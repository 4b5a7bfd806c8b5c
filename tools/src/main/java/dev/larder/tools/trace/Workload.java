package dev.larder.tools.trace;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.larder.placement.KeyHasher;
import dev.larder.placement.sizing.ModelCache;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.SplittableRandom;
import java.util.function.IntSupplier;
import java.util.function.IntToDoubleFunction;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Numbered keys, and the order of the requests for them.
 *
 * @param valueBytes for each key; {@link #ABSENT} if it never has a value
 * @param requests each call starts the same endless sequence. A read is its key's number, and {@link Kind#of} gives the others
 * @param origin null unless it is a trace
 */
public record Workload(
        String description,
        List<byte[]> keys,
        int[] valueBytes,
        Supplier<IntSupplier> requests,
        @Nullable Origin origin) {
    /**
     * What a trace tells beyond its requests.
     *
     * @param columns its format, and which columns were taken and left
     * @param hasKinds whether it has writes and deletes of its own
     * @param ttlSeconds for each key; 0 for none
     * @param readsPerSecond by its times; 0 if it has none
     * @param level one key in 2 to this power has been kept
     * @param reads of all keys
     * @param keptReads of those that have been kept
     */
    public record Origin(
            String columns,
            boolean hasKinds,
            int[] ttlSeconds,
            double readsPerSecond,
            int level,
            long reads,
            long keptReads) {}

    public enum Kind {
        READ,
        WRITE,
        DELETE;

        @SuppressWarnings("EnumOrdinal") // The number never leaves the process.
        public int of(int key) {
            return ordinal() << KIND_SHIFT | key;
        }
    }

    public static final int ABSENT = -1;

    private static final int KIND_SHIFT = 29;
    private static final List<Kind> KINDS = List.of(Kind.values());

    public static int keyOf(int request) {
        return request & ((1 << KIND_SHIFT) - 1);
    }

    public static Kind kindOf(int request) {
        return KINDS.get(request >>> KIND_SHIFT);
    }

    public boolean hasKinds() {
        return origin != null && origin.hasKinds;
    }

    /** One key in 2 to this power is here, so a model of a cache must be that much smaller. */
    public int level() {
        return origin == null ? 0 : origin.level;
    }

    /** How many of the whole trace's reads each one here stands for. A very hot key makes it differ from the share of the keys. */
    public double readWeight() {
        return origin == null ? 1 : (double) origin.reads / (double) origin.keptReads;
    }

    /** The whole trace's miss ratio, from that of the keys that are here. */
    public double missRatio(long misses, long reads) {
        return Math.min(1, (double) (misses << level()) / ((double) reads * readWeight()));
    }

    public int ttlSeconds(int key) {
        return origin == null ? 0 : origin.ttlSeconds[key];
    }

    /** A key's TTL in a replay at this rate. If the trace has times, as many reads pass during it as did in the trace. */
    public long ttlMillis(int key, double readsPerSecond) {
        double stretch = origin == null || origin.readsPerSecond == 0 ? 1 : origin.readsPerSecond / readsPerSecond;
        return (long) Math.ceil(1000 * stretch * ttlSeconds(key));
    }

    /** Of the key and its value. */
    public long itemBytes(int key) {
        return (long) keys.get(key).length + Math.max(0, valueBytes[key]);
    }

    /** The memory that would hold all keys of the whole trace at once. */
    public long footprintBytes() {
        return IntStream.range(0, keys.size())
                        .filter(key -> valueBytes[key] != ABSENT)
                        .mapToLong(key -> itemBytes(key) + ModelCache.OVERHEAD_BYTES)
                        .sum()
                << level();
    }

    /** Popularity falls with rank to the power of {@code exponent}, and one more key takes {@code hotPart} of all. */
    public static Workload zipf(int count, double exponent, double hotPart, int valueBytes, long seed) {
        double sum = IntStream.rangeClosed(1, count)
                .mapToDouble(rank -> Math.pow(rank, -exponent))
                .sum();
        return drawn(
                String.format(Locale.ROOT, "Zipf %.2f over %d keys", exponent, count)
                        + (hotPart > 0 ? String.format(Locale.ROOT, ", %.0f%% on one more", 100 * hotPart) : ""),
                names(count + 1, seed),
                key -> key == 0 ? hotPart : (1 - hotPart) * Math.pow(key, -exponent) / sum,
                valueBytes,
                seed);
    }

    static List<byte[]> names(int count, long seed) {
        return IntStream.range(0, count)
                .mapToObj(key -> ("key:" + seed + ":" + key).getBytes(UTF_8))
                .toList();
    }

    public static Workload drawn(
            String description, List<byte[]> keys, IntToDoubleFunction popularity, int valueBytes, long seed) {
        double[] sums = new double[keys.size()];
        Arrays.setAll(sums, key -> (key == 0 ? 0 : sums[key - 1]) + popularity.applyAsDouble(key));
        int[] sizes = new int[keys.size()];
        Arrays.fill(sizes, valueBytes);
        return new Workload(
                description,
                keys,
                sizes,
                () -> {
                    var random = new SplittableRandom(seed);
                    return () -> {
                        int found = Arrays.binarySearch(sums, random.nextDouble() * sums[sums.length - 1]);
                        return found >= 0 ? found : -found - 1;
                    };
                },
                null);
    }

    public long[] positions(KeyHasher hasher) {
        return keys.stream().mapToLong(key -> hasher.position(key, key.length)).toArray();
    }
}
