package dev.larder.store;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.util.ArrayDeque;
import java.util.List;

/** A few of the items that were evicted in the last seconds, about as many at any rate of eviction. Any thread may use it. */
public final class EvictionSamples {
    /**
     * One evicted item, which stands for {@code weight} like it.
     *
     * @param keyStart the first bytes of its key, one to a character
     * @param idleSeconds how long before its eviction it was last read or written
     */
    public record Sample(long atMillis, int weight, String keyStart, int idleSeconds) {}

    public static final int WINDOW_MILLIS = 10_000;

    private static final int PER_SECOND = 50;
    private static final int MAX_KEPT = 2000;
    private static final int MAX_KEY_BYTES = 80;

    private final ArrayDeque<Sample> samples = new ArrayDeque<>();
    private long secondEndMillis;
    private long evictedThisSecond;
    private int takenThisSecond;
    private int stride = 1;

    /** Returns how many evictions later the caller is to bring the next. */
    synchronized int add(byte[] key, int keyLength, int weight, int idleSeconds, long nowMillis) {
        if (nowMillis >= secondEndMillis) {
            stride = nowMillis >= secondEndMillis + 1000 ? 1 : Math.clamp(evictedThisSecond / PER_SECOND, 1, 1 << 20);
            secondEndMillis = nowMillis + 1000;
            evictedThisSecond = 0;
            takenThisSecond = 0;
        }
        evictedThisSecond += weight;
        if (++takenThisSecond % PER_SECOND == 0 && takenThisSecond > PER_SECOND) {
            stride = Math.min(1 << 20, 2 * stride); // A surge.
        }
        samples.add(new Sample(
                nowMillis, weight, new String(key, 0, Math.min(keyLength, MAX_KEY_BYTES), ISO_8859_1), idleSeconds));
        while (samples.size() > MAX_KEPT || samples.element().atMillis <= nowMillis - WINDOW_MILLIS) {
            samples.remove();
        }
        // Gaps of uneven length, so that keys which are written in turns are sampled alike.
        return 1 + Math.floorMod(Long.hashCode((nowMillis + evictedThisSecond) * 0x9E3779B97F4A7C15L), 2 * stride - 1);
    }

    /** Those of the last {@link #WINDOW_MILLIS}. */
    public synchronized List<Sample> recent(long nowMillis) {
        return samples.stream()
                .filter(sample -> sample.atMillis > nowMillis - WINDOW_MILLIS)
                .toList();
    }

    /** The mean idle time of the items that were evicted last, however long ago. It is 0 before the first. */
    public synchronized long idleSeconds() {
        long weight = samples.stream().mapToLong(Sample::weight).sum();
        return samples.stream()
                        .mapToLong(sample -> (long) sample.weight * sample.idleSeconds)
                        .sum()
                / Math.max(1, weight);
    }
}
