package dev.larder.store;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import java.util.HashMap;
import java.util.Random;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;

/** Random operations beside a map. Each thread has keys of its own, so its map is exact while all share the shards. */
class StoreModelTest {
    @Property(tries = 8, seed = "1")
    void aStoreWithRoomAgreesWithTheModelExactly(@ForAll long seed) throws Exception {
        try (var store = new Store(16 << 20, true, seed, 1)) {
            run(store, seed, 1, 400, false);
            assertThat(store.stats().evicted()).isZero();
        }
    }

    @Property(tries = 8, seed = "1")
    void aFullStoreUnderManyThreadsGivesTheLatestValueOrAMiss(
            @ForAll long seed, @ForAll @IntRange(min = 2, max = 12) int mebibytes) throws Exception {
        try (var store = new Store((long) mebibytes << 20, true, seed, 1)) {
            run(store, seed, 6, 4000, true);
            assertThat(store.stats().evicted()).isPositive();
        }
    }

    private static void run(Store store, long seed, int threads, int keys, boolean mayMiss) throws Exception {
        var clock = new AtomicLong(1);
        try (var pool = Executors.newFixedThreadPool(threads)) {
            var work = IntStream.range(0, threads)
                    .mapToObj(i -> pool.submit(() -> drive(store, clock, new Random(seed + i), i, keys, mayMiss)))
                    .toList();
            for (var future : work) {
                future.get();
            }
        }
        StoreAudit.check(store);
    }

    private static void drive(Store store, AtomicLong clock, Random random, int thread, int keys, boolean mayMiss) {
        var driver = new StoreDriver(store);
        var model = new HashMap<String, StoreDriver.Found>();
        for (int step = 0; step < 15_000; step++) {
            driver.now = clock.incrementAndGet();
            int number = random.nextInt(1 + random.nextInt(keys));
            String key = thread + ":" + number + "k".repeat(number % 97 == 0 ? number * 2 : number % 20);
            long deadline = random.nextBoolean() ? Store.NEVER : driver.now + random.nextInt(20_000);
            model.computeIfPresent(key, (_, item) -> item.deadline() <= driver.now ? null : item);
            var expected = model.get(key);
            switch (random.nextInt(10)) {
                case 0, 1, 2, 3 -> {
                    byte[] value = new byte[randomLength(random)];
                    random.nextBytes(value);
                    int flags = random.nextBoolean() ? 0 : random.nextInt();
                    long cas = driver.set(key, value, flags, deadline);
                    assertThat(cas).isGreaterThan(expected == null ? 0 : expected.cas());
                    model.put(key, new StoreDriver.Found(value, flags, deadline, cas));
                }
                case 4 -> {
                    driver.delete(key);
                    model.remove(key);
                }
                case 5 -> {
                    if (driver.touch(key, deadline)) {
                        model.put(
                                key,
                                new StoreDriver.Found(expected.value(), expected.flags(), deadline, expected.cas()));
                    }
                }
                case 6 -> {
                    if (random.nextInt(40) == 0) {
                        String prefix =
                                thread + ":" + (number + "").substring(0, 1 + random.nextInt((number + "").length()));
                        assertThat(store.flushPrefix(prefix.getBytes(ISO_8859_1), 0, driver.now))
                                .isTrue();
                        model.keySet().removeIf(held -> held.startsWith(prefix));
                    }
                }
                default -> compare(driver.get(key), expected, mayMiss);
            }
            if (thread == 0 && step % 1000 == 0) {
                store.maintain(driver.now);
            }
        }
    }

    private static int randomLength(Random random) {
        return switch (random.nextInt(40)) {
            case 0 -> random.nextInt(100_000);
            case 1 -> 16_384 * random.nextInt(3) + random.nextInt(2);
            case 2, 3, 4, 5 -> random.nextInt(6000);
            case 6, 7, 8, 9, 10, 11 -> 64;
            case 12, 13, 14 -> 3000;
            default -> random.nextInt(300);
        };
    }

    private static void compare(StoreDriver.Found actual, StoreDriver.Found expected, boolean mayMiss) {
        if (actual == null) {
            assertThat(mayMiss || expected == null).as("an item was lost").isTrue();
            return;
        }
        assertThat(expected).as("a removed item came back").isNotNull();
        assertThat(Arrays.equals(actual.value(), expected.value()))
                .as("same bytes")
                .isTrue();
        assertThat(new long[] {actual.flags(), actual.deadline(), actual.cas()})
                .containsExactly(expected.flags(), expected.deadline(), expected.cas());
    }
}
