package dev.larder.tools.simulate;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.larder.placement.KeyHasher;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.SplittableRandom;
import java.util.function.IntSupplier;
import java.util.function.IntToDoubleFunction;
import java.util.function.Supplier;
import java.util.stream.IntStream;

/**
 * Numbered keys, and the order in which they are read.
 *
 * @param reads each call starts the same endless sequence of key numbers
 */
public record Workload(String description, List<byte[]> keys, int[] valueBytes, Supplier<IntSupplier> reads) {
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

    static Workload drawn(
            String description, List<byte[]> keys, IntToDoubleFunction popularity, int valueBytes, long seed) {
        double[] sums = new double[keys.size()];
        Arrays.setAll(sums, key -> (key == 0 ? 0 : sums[key - 1]) + popularity.applyAsDouble(key));
        int[] sizes = new int[keys.size()];
        Arrays.fill(sizes, valueBytes);
        return new Workload(description, keys, sizes, () -> {
            var random = new SplittableRandom(seed);
            return () -> {
                int found = Arrays.binarySearch(sums, random.nextDouble() * sums[sums.length - 1]);
                return found >= 0 ? found : -found - 1;
            };
        });
    }

    /** The trace starts again when it ends. */
    static Workload replayed(String description, List<byte[]> keys, int[] valueBytes, int[] trace) {
        return new Workload(description, keys, valueBytes, () -> new IntSupplier() {
            private long served;

            @Override
            public int getAsInt() {
                return trace[(int) (served++ % trace.length)];
            }
        });
    }

    long[] positions(KeyHasher hasher) {
        return keys.stream().mapToLong(key -> hasher.position(key, key.length)).toArray();
    }
}
