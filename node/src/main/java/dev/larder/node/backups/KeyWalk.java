package dev.larder.node.backups;

import dev.larder.routing.OwnKeys;
import dev.larder.store.Cursor;
import dev.larder.store.Store;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.LongPredicate;

/** One pass over the clients' keys in a store, a slice at a time. It finds every key that is there throughout. */
final class KeyWalk {
    record Key(byte[] bytes, long position, long valueBytes) {}

    /** So many items are looked at in one slice. It takes some tens of microseconds. */
    static final int SLICE_ITEMS = 256;

    private final Cursor cursor;

    private final byte[] key = new byte[Store.MAX_KEY_BYTES];
    private long place;
    private boolean over;

    KeyWalk(Store store) {
        cursor = store.newCursor();
    }

    boolean isOver() {
        return over;
    }

    /** The keys of the next slice whose positions are wanted. */
    List<Key> next(Plan plan, long nowMillis, LongPredicate wanted) {
        var keys = new ArrayList<Key>();
        place = cursor.scan(place, SLICE_ITEMS, nowMillis, item -> {
            int length = item.copyKey(key);
            long position = plan.position(key, length);
            if (wanted.test(position) && !OwnKeys.isOwn(key, length)) {
                keys.add(new Key(Arrays.copyOf(key, length), position, item.valueLength()));
            }
        });
        over = place == 0;
        return keys;
    }
}
