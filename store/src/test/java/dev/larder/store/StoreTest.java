package dev.larder.store;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assertions.assertTimeoutPreemptively;

import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class StoreTest {
    private static final int MIB = 1 << 20;

    private final Random random = new Random(7);
    private Store store;
    private StoreDriver driver;

    private void start(long mebibytes, boolean evicts) {
        store = new Store(mebibytes * MIB, evicts, 42, 1);
        driver = new StoreDriver(store);
    }

    @AfterEach
    void audit() {
        StoreAudit.check(store);
        store.close();
    }

    private void fill(String prefix, int count, int length) {
        for (int i = 0; i < count; i++) {
            assertThat(driver.set(prefix + i, length)).isTrue();
        }
    }

    private long hits(String prefix, int from, int to) {
        return IntStream.range(from, to)
                .filter(i -> driver.get(prefix + i) != null)
                .count();
    }

    private byte[] randomBytes(int length) {
        byte[] bytes = new byte[length];
        random.nextBytes(bytes);
        return bytes;
    }

    @Test
    void ofItemsThatAreReadAlikeTheSmallOnesOutlastTheLargeOnes() {
        start(8, true);
        int keys = 1500;
        int[] hits = new int[2];
        for (int i = 0; i < 40 * keys; i++) {
            int key = random.nextInt(keys);
            if (driver.get("k" + key) == null) {
                driver.set("k" + key, key % 2 == 0 ? 1000 : 40_000);
            } else if (i >= 20 * keys) {
                hits[key % 2]++;
            }
        }
        // An eviction that is blind to size hits a quarter of each kind.
        assertThat(hits[0]).isGreaterThan(2 * hits[1]).isGreaterThan(5 * keys);
    }

    @ParameterizedTest
    @CsvSource({"1", "16384", "16385", "100000"})
    void bytesThatArePutStraightIntoAnUploadReadBackLikeWrittenOnes(int length) {
        start(8, true);
        byte[] bytes = randomBytes(length);
        try (Upload upload = driver.cursor.beginUpload()) {
            for (int done = 0, count; done < length; done += count) {
                List<ByteBuffer> places = upload.space(Math.min(length - done, 1 + random.nextInt(50_000)), driver.now);
                count = 1
                        + random.nextInt(
                                places.stream().mapToInt(ByteBuffer::remaining).sum());
                if (random.nextBoolean()) {
                    ByteBuffer source = ByteBuffer.wrap(bytes, done, count);
                    for (ByteBuffer place : places) {
                        while (place.hasRemaining() && source.hasRemaining()) {
                            place.put(source.get());
                        }
                    }
                    upload.filled(count);
                } else {
                    upload.write(bytes, done, count, driver.now);
                }
            }
            driver.open("k");
            try (Cursor open = driver.cursor;
                    NewValue value = upload.finish()) {
                assertThat(open.put(value, 0, Store.NEVER)).isTrue();
            }
        }
        assertThat(driver.get("k").value()).isEqualTo(bytes);
        assertThat(store.stats().heldBytes()).isZero();
    }

    @Test
    void anItemExpiresAtItsMillisecond() {
        start(2, true);
        driver.set("k", new byte[1], 0, 5_000_000_000L);
        driver.now = 4_999_999_999L;
        assertThat(driver.get("k")).isNotNull();
        driver.now++;
        assertThat(driver.get("k")).isNull();
    }

    @ParameterizedTest
    @CsvSource({"2, 1000", "8, 400", "8, 5000", "32, 1000", "32, 40000"})
    void overwritesEvictNothingWhileLiveDataIsUnderFourFifths(int mebibytes, int meanLength) {
        start(mebibytes, true);
        int keys = (int) (mebibytes * MIB * 0.79 / (meanLength + 40));
        for (int i = 0; i < keys * 12; i++) {
            int key = i < keys ? i : random.nextInt(keys);
            driver.set("k" + key, meanLength - meanLength / 10 + random.nextInt(meanLength / 5));
        }
        assertThat(store.stats().evicted()).isZero();
        assertThat(hits("k", 0, keys)).isEqualTo(keys);
    }

    @ParameterizedTest
    @CsvSource({"100", "1001", "5000", "16383", "16384", "100000"})
    void aValueOfTheSameSizeLeavesNothingDead(int length) {
        start(8, true);
        driver.set("k", randomBytes(length), 1, 1000);
        byte[] second = randomBytes(length);

        driver.set("k", second, 2, 2000);

        assertThat(driver.get("k").value()).isEqualTo(second);
        assertThat(driver.get("k").flags()).isEqualTo(2);
        assertThat(driver.get("k").deadline()).isEqualTo(2000);
        assertThat(store.shards).allMatch(shard -> shard.deadBytes == 0);
    }

    @Test
    void expiredItemsGoBeforeLiveOnes() {
        start(16, true);
        for (int i = 0; i < 12_000; i++) {
            driver.set("kept" + i, 500);
            driver.set("brief" + i, new byte[500], 0, 1000);
        }
        driver.now = 1000;
        fill("new", 12_000, 500);
        assertThat(store.stats().evicted()).isZero();
        assertThat(hits("kept", 0, 12_000)).isEqualTo(12_000);
    }

    @Test
    void maintenanceFreesExpiredItemsThatNobodyAsksFor() {
        start(16, true);
        for (int i = 0; i < 100_000; i++) {
            driver.set("k" + i, new byte[50], 0, 10 + random.nextInt(60_000));
        }
        for (long now = 0; now < 61_000; now += 250) {
            store.maintain(now);
        }
        assertThat(store.stats().items()).isZero();
        assertThat(store.stats().usedBytes()).isLessThan(MIB / 2);
    }

    @Test
    void itemsThatAreReadOutliveAScan() {
        start(8, true);
        fill("hot", 2000, 500);
        assertThat(hits("hot", 0, 2000)).isEqualTo(2000);
        fill("scan", 100_000, 500);
        assertThat(hits("hot", 0, 2000)).isEqualTo(2000);
        assertThat(hits("scan", 95_000, 100_000)).isEqualTo(5000);
    }

    @Test
    void aCacheFullOfSmallItemsTakesLargeOnesAndKeepsTheNewest() {
        start(32, true);
        fill("small", 1_000_000, 10);
        fill("large", 400, 300_000);
        store.maintain(driver.now);
        assertThat(hits("large", 340, 400)).isEqualTo(60);
        assertThat(store.stats().indexBytes()).isLessThan(MIB);
    }

    @Test
    void smallItemsThatNobodyReadsAnyMoreGiveWayToLargeOnesThatAreRead() {
        start(32, true);
        for (int i = 0; i < 500_000; i++) {
            driver.set("small" + i, 10);
            hits("small", i, i + 1);
        }
        for (int round = 0; round < 40; round++) {
            for (int i = 0; i < 400; i++) {
                if (hits("large", i, i + 1) == 0) {
                    driver.set("large" + i, 50_000);
                }
            }
        }
        assertThat(hits("large", 0, 400)).isGreaterThan(380);
    }

    @Test
    void withoutEvictionAFullStoreRefusesWritesUntilItemsAreDeleted() {
        start(2, false);
        int stored = 0;
        while (driver.set("k" + stored, 1000)) {
            stored++;
        }
        assertThat(stored).isGreaterThan(1750);
        assertThat(hits("k", 0, stored)).isEqualTo(stored);
        for (int i = 0; i < stored; i += 10) {
            driver.delete("k" + i);
        }
        fill("new", stored / 12, 1000);
    }

    @Test
    void aReaderFinishesItsVersionAfterReplacementAndFlush() {
        start(16, true);
        byte[] first = randomBytes(3 * MIB + 5000);
        driver.set("big", first, 0, Store.NEVER);
        try (PinnedValue pinned = driver.pin("big")) {
            driver.set("big", randomBytes(3 * MIB), 0, Store.NEVER);
            store.flush(0, driver.now);
            fill("churn", 60_000, 500);
            byte[] read = new byte[first.length];
            for (int at = 0; at < read.length; at += 7001) {
                pinned.read(read, at, Math.min(7001, read.length - at));
            }
            assertThat(read).isEqualTo(first);
        }
    }

    @Test
    void uploadsCannotStarveSmallWrites() {
        start(8, true);
        try (Upload upload = driver.cursor.beginUpload()) {
            assertThat(upload.write(new byte[8 * MIB], 0, 8 * MIB, driver.now)).isFalse();
            fill("k", 50_000, 100);
            assertThat(hits("k", 49_000, 50_000)).isEqualTo(1000);
        }
    }

    @Test
    void aDelayedFlushDropsWhatWasStoredBeforeItsTime() {
        start(8, true);
        store.flush(100, driver.now);
        driver.set("before", 100_000);
        driver.now = 99;
        assertThat(driver.get("before")).isNotNull();
        driver.now = 100;
        driver.set("after", 1);
        assertThat(driver.get("before")).isNull();
        store.maintain(200);
        assertThat(driver.get("after")).isNotNull();
    }

    @Test
    void aScanShowsEachItemOnceWhileTheIndexGrows() {
        start(32, true);
        fill("k", 20_000, 1);
        var seen = new ArrayList<String>();
        long position = 0;
        do {
            position = driver.cursor.scan(position, 500, 1, item -> seen.add(new String(item.copyKey(), ISO_8859_1)));
            fill(position + "-", 300, 1);
        } while (position != 0);
        assertThat(seen.stream().filter(key -> key.startsWith("k")))
                .hasSize(20_000)
                .doesNotHaveDuplicates();
    }

    @Test
    void theLimitCanBeLoweredAndRaised() {
        start(32, true);
        fill("k", 60_000, 500);
        store.limit(8 * MIB);
        store.maintain(1);
        assertThat(store.stats().usedBytes()).isLessThanOrEqualTo(8 * MIB);
        store.limit(64 * MIB);
        fill("more", 90_000, 500);
        assertThat(hits("more", 0, 90_000)).isEqualTo(90_000);
    }

    @Test
    void aLimitBelowTheSizeOfTheIndexLeavesAStoreThatTakesWrites() {
        start(16, true);
        fill("k", 500_000, 1);
        assertThat(store.stats().indexBytes()).isGreaterThan(3 * MIB);
        store.limit(3 * MIB);
        fill("new", 1000, 100);
        assertThat(hits("new", 0, 1000)).isEqualTo(1000);
    }

    @Test
    void anUploadGetsThePagesOfAnIndexThatItHasEmptied() {
        start(16, true);
        fill("k", 500_000, 1);
        try (Upload upload = driver.cursor.beginUpload()) {
            assertThat(upload.write(new byte[13 * MIB], 0, 13 * MIB, driver.now))
                    .isTrue();
            fill("new", 1000, 100);
        }
    }

    @Test
    void evictionEndsWhenTheMainQueueHoldsOnlyFragments() {
        start(16, true);
        fill("k", 850, 16_000);
        for (int i = 0; i < 850; i++) {
            driver.touch("k" + i, 1_000_000);
        }
        assertThat(assertTimeoutPreemptively(Duration.ofSeconds(30), () -> driver.set("big", 6 * MIB)))
                .isTrue();
    }

    @Test
    void oneWriteDoesNotPromoteAWholeCacheThatHasBeenRead() {
        start(64, true);
        for (int i = 0; store.stats().evicted() == 0; i++) {
            long before = mainPages();
            driver.set("k" + i, 900);
            driver.get("k" + i);
            assertThat(mainPages() - before).isLessThan(store.pool.limit() / 10);
        }
    }

    private long mainPages() {
        return Arrays.stream(store.shards)
                .mapToLong(shard -> shard.main.pageCount)
                .sum();
    }

    @ParameterizedTest
    @CsvSource({"5000", "65536", "100000"})
    void aPinnedValueIsToldFromItsReplacementWhateverTheirTokens(int length) {
        start(8, true);
        long cas = driver.set("k", randomBytes(length), 0, Store.NEVER);
        try (PinnedValue pinned = driver.pin("k")) {
            driver.touch("k", 1000);
            driver.open("k");
            try (Cursor cursor = driver.cursor) {
                cursor.renewCas();
                assertThat(cursor.stillHas(pinned)).isTrue();
            }
            driver.set("k", randomBytes(length), 0, Store.NEVER);
            driver.open("k");
            try (Cursor cursor = driver.cursor) {
                cursor.cas(cas);
                assertThat(cursor.stillHas(pinned)).isFalse();
            }
        }
    }

    @Test
    void itemsLiveAtAddressesPastFourGibibytes() {
        start(6 * 1024, true);
        int[] skipped = store.pool.take((int) ((5L << 30) / store.pages.pageBytes));
        byte[] value = randomBytes(200_000);
        driver.set("far", value, 7, Store.NEVER);
        assertThat(driver.get("far").value()).isEqualTo(value);
        Arrays.stream(skipped).forEach(store.pool::give);
    }
}
