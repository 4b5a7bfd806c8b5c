package dev.larder.tools;

import dev.larder.client.Cache;
import dev.larder.client.Codec;
import dev.larder.client.LarderClient;
import dev.larder.client.Ttl;
import java.time.Duration;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.CompletionException;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/**
 * A light look-aside load to watch a cluster under. A few keys take most of the reads, and which ones changes every
 * minute, so that the ring has to follow.
 */
public final class DemoLoad implements AutoCloseable {
    private static final int KEYS = 20_000;
    private static final int TRENDING_KEYS = 12;
    private static final double TRENDING_SHARE = 0.4;
    private static final double WRITE_SHARE = 0.03;
    private static final int BATCH_KEYS = 30;
    private static final int BATCH_MILLIS = 10;
    private static final Ttl TTL = Ttl.of(Duration.ofMinutes(2));

    private final LarderClient client;
    private final Cache<byte[]> cache;
    private final SplittableRandom random = new SplittableRandom();
    private final long startNanos = System.nanoTime();
    private final ScheduledExecutorService driver = Executors.newSingleThreadScheduledExecutor(
            Thread.ofPlatform().daemon().name("demo").factory());

    public DemoLoad(String address) {
        client = LarderClient.connect(address);
        cache = client.cache(Codec.bytes());
        driver.scheduleWithFixedDelay(this::step, 0, BATCH_MILLIS, TimeUnit.MILLISECONDS);
    }

    private String nextKey() {
        if (random.nextDouble() < TRENDING_SHARE) {
            long minute = TimeUnit.NANOSECONDS.toMinutes(System.nanoTime() - startNanos);
            return "demo:story:" + (minute * TRENDING_KEYS + (int) (TRENDING_KEYS * Math.pow(random.nextDouble(), 2)));
        }
        return "demo:user:" + (int) (KEYS * Math.pow(random.nextDouble(), 3));
    }

    private void step() {
        List<String> keys = Stream.generate(this::nextKey).limit(BATCH_KEYS).toList();
        try {
            // One get for each, as a multi-get would ask for a popular key only once.
            var reads = keys.stream().map(cache.async()::get).toList();
            for (int i = 0; i < keys.size(); i++) {
                if (reads.get(i).join().isEmpty() || random.nextDouble() < WRITE_SHARE) {
                    cache.async().set(keys.get(i), new byte[random.nextInt(100, 2000)], TTL);
                }
            }
        } catch (CompletionException unavailable) {
            // The dashboard shows it, and the load goes on.
        }
    }

    @Override
    public void close() {
        driver.close();
        client.close();
    }
}
