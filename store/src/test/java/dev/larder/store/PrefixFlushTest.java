package dev.larder.store;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.HashSet;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import net.jqwik.api.Example;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;

/** In a store that is too large to be swept at once, so that items are hidden before they are removed. */
class PrefixFlushTest {
    private static final int KEYS = 30_000;

    @Property(tries = 3, seed = "1")
    void keysAreGoneAtOnceAndLaterWritesStayThroughTheSweep(@ForAll long seed) {
        try (var store = new Store(32 << 20, true, seed, 1)) {
            var driver = new StoreDriver(store);
            var random = new Random(seed);
            var model = new HashSet<String>();
            for (int step = 0; step < 8 * KEYS; step++) {
                String key = Integer.toString(random.nextInt(KEYS));
                if (step > KEYS && random.nextInt(3000) == 0) {
                    String prefix = key.substring(0, Math.min(key.length(), 1 + random.nextInt(3)));
                    store.flushPrefix(prefix.getBytes(ISO_8859_1), 0, driver.now);
                    model.removeIf(held -> held.startsWith(prefix));
                } else if (random.nextInt(20_000) == 0) {
                    store.maintain(driver.now);
                } else if (random.nextBoolean()) {
                    driver.set(key, random.nextInt(3));
                    model.add(key);
                } else if ((driver.get(key) != null) != model.contains(key)) {
                    throw new AssertionError(
                            key + " is wrongly " + (model.contains(key) ? "absent" : "present") + " at step " + step);
                }
            }
            var listed = new HashSet<String>();
            driver.cursor.scan(0, 2 * KEYS, driver.now, item -> listed.add(new String(item.copyKey(), ISO_8859_1)));
            assertThat(listed.equals(model)).as("a scan shows the same keys").isTrue();

            IntStream.range(0, 4).forEach(_ -> store.maintain(driver.now));
            assertThat(store.stats().items()).isEqualTo(model.size());
            StoreAudit.check(store);
        }
    }

    @Example
    void aFlushReachesEveryKeySpaceAndCanTakeFlagsAwayInstead() {
        try (var store = new Store(16 << 20, true, 1, 1)) {
            var driver = new StoreDriver(store);
            driver.set("~Ldb3a:1", 1);
            driver.set("b:1", new byte[1], 5, Store.NEVER);
            driver.set("b:2", new byte[1], 3, Store.NEVER);
            store.flushPrefix("a:".getBytes(ISO_8859_1), 0, driver.now);
            store.flushPrefix("b:".getBytes(ISO_8859_1), 4, driver.now);

            assertThat(driver.get("~Ldb3a:1")).isNull();
            assertThat(Stream.of("b:1", "b:2").map(key -> driver.get(key).flags()))
                    .containsExactly(1, 3);
        }
    }
}
