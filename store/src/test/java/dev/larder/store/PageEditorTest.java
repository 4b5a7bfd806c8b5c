package dev.larder.store;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.function.Supplier;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class PageEditorTest {
    private static final int UNIT = PagedValue.UNIT_BYTES;
    private static final byte[] KEY = {'k'};

    @AutoClose
    private final Store store = new Store(4 << 20, true, 1, 1);

    private final Cursor cursor = store.newCursor();
    private final PageEditor editor = new PageEditor(store, cursor);

    @AfterEach
    void audit() {
        StoreAudit.check(store);
    }

    private <T> T withKey(byte[] key, Supplier<T> step) {
        cursor.open(key, key.length, store.hash(key, key.length), 0);
        try (cursor) {
            return step.get();
        }
    }

    private int stamp(int bytes, int mark) {
        return withKey(KEY, () -> {
            PagedValue value = editor.edit(bytes);
            value.putInt(bytes - 4, mark);
            return value.getInt(UNIT - 4);
        });
    }

    @Test
    void aValueGrowsInPlaceAndAReaderKeepsItsVersion() {
        withKey(KEY, () -> editor.putBlank(UNIT, 1, Store.NEVER));
        stamp(UNIT, -1);
        long storedBefore = store.stats().stored();
        assertThat(stamp(3 * UNIT, 5)).isEqualTo(-1);
        assertThat(store.stats().stored()).isEqualTo(storedBefore);

        try (PinnedValue reader = withKey(KEY, cursor::pin)) {
            assertThat(stamp(UNIT, 0)).isZero();
            byte[] bytes = new byte[UNIT];
            reader.read(bytes, 0, UNIT);
            assertThat(bytes[UNIT - 1]).isEqualTo((byte) -1);
        }
        assertThat(withKey(KEY, () -> cursor.isCollection() && cursor.valueLength() == 3 * UNIT))
                .isTrue();
    }

    @Test
    void aValueThatFindsNoRoomStaysAsItWas() {
        withKey(KEY, () -> editor.putBlank(UNIT, 1, Store.NEVER));

        assertThat(withKey(KEY, () -> editor.edit(8 << 20))).isNull();
        assertThat(withKey(KEY, () -> editor.putBlank(8 << 20, 1, Store.NEVER))).isNull();
        assertThat(withKey(KEY, cursor::valueLength)).isEqualTo(UNIT);
    }

    @Test
    void flushingOneKeySpaceLeavesTheOthers() {
        for (int i = 0; i < 3000; i++) {
            withKey(
                    (List.of("", "~Ldb1", "~Ldbf").get(i % 3) + "x" + i).getBytes(US_ASCII),
                    () -> cursor.put(KEY, 1, 0, Store.NEVER));
        }
        store.flushSpace(1, 0);
        assertThat(List.of(store.itemsIn(0), store.itemsIn(1), store.itemsIn(15)))
                .containsExactly(1000L, 0L, 1000L);
        store.flushSpace(0, 0);
        assertThat(List.of(store.stats().items(), store.itemsIn(15))).containsOnly(1000L);
    }
}
