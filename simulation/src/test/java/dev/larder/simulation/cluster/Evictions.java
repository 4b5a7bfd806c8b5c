package dev.larder.simulation.cluster;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.larder.net.runtime.Clock;
import dev.larder.store.Cursor;
import dev.larder.store.Store;
import dev.larder.store.StoreStats;
import java.util.HashSet;
import java.util.Set;
import java.util.function.Consumer;

/** Finds out which keys a store evicts: those that go while its count of evictions rises. */
final class Evictions {
    private final Store store;
    private final Cursor cursor;
    private final Clock clock;
    private final Consumer<String> onEvicted;
    private StoreStats last;
    private Set<String> keys = Set.of();

    Evictions(Store store, Clock clock, Consumer<String> onEvicted) {
        this.store = store;
        this.clock = clock;
        this.onEvicted = onEvicted;
        cursor = store.newCursor();
        last = store.stats();
    }

    /** To be called before and after each command. */
    void look() {
        StoreStats now = store.stats();
        if (now.items() != last.items() || now.evicted() != last.evicted() || keys.isEmpty()) {
            var present = new HashSet<String>();
            cursor.scan(
                    0,
                    Integer.MAX_VALUE,
                    clock.nowMillis(),
                    item -> present.add(new String(item.copyKey(), ISO_8859_1)));
            keys.stream()
                    .filter(key -> now.evicted() != last.evicted() && !present.contains(key))
                    .forEach(onEvicted);
            keys = present;
        }
        last = now;
    }
}
