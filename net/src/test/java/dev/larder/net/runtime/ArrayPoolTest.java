package dev.larder.net.runtime;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class ArrayPoolTest {
    private static final int MIB = 1 << 20;

    private final ArrayPool pool = new ArrayPool();

    @Test
    void manyConnectionsWithValuesOfAnyLengthSoonNeedNoNewArray() {
        pool.mayAlsoKeep(() -> 48 * MIB);
        var random = new Random(1);
        Set<byte[]> made = Collections.newSetFromMap(new IdentityHashMap<>());
        byte[][] inUse = new byte[32][0];

        for (int i = 0; i < 20_000; i++) {
            int connection = random.nextInt(inUse.length);
            int length = random.nextInt(5000, MIB);
            pool.give(inUse[connection]);
            inUse[connection] = pool.take(length);
            assertThat(inUse[connection].length).isBetween(length, 2 * length - 1);
            made.add(inUse[connection]);
        }

        assertThat(made.size()).isLessThan(150);
    }

    @Test
    void itLetsGoOfWhatItBorrowedWhenThatIsNeededElsewhere() {
        var spare = new AtomicLong(20 * MIB);
        pool.mayAlsoKeep(spare::get);
        List<byte[]> given = take(20);
        given.forEach(pool::give);

        spare.set(0);
        pool.tick();

        assertThat(take(20).stream().filter(given::contains).count()).isEqualTo(6);
    }

    @Test
    void anArrayThatNobodyTakesIsDropped() {
        List<byte[]> given = take(1);
        given.forEach(pool::give);

        for (int millis = 0; millis <= 2000; millis += Loop.TICK_MILLIS) {
            pool.tick();
        }

        assertThat(pool.take(MIB)).isNotSameAs(given.get(0));
    }

    private List<byte[]> take(int count) {
        return Stream.generate(() -> pool.take(MIB)).limit(count).toList();
    }
}
