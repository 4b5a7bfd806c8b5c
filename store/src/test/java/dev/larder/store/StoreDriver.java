package dev.larder.store;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

/** Whole operations on a store, for one thread. */
final class StoreDriver {
    record Found(byte[] value, int flags, long deadline, long cas) {}

    final Store store;
    final Cursor cursor;
    long now = 1;

    StoreDriver(Store store) {
        this.store = store;
        cursor = store.newCursor();
    }

    boolean open(String key) {
        byte[] bytes = key.getBytes(ISO_8859_1);
        return cursor.open(bytes, bytes.length, store.hash(bytes, bytes.length), now);
    }

    boolean set(String key, int length) {
        return set(key, new byte[length], 0, Store.NEVER) != 0;
    }

    /** Returns the CAS token, or 0 if there was no room. */
    long set(String key, byte[] bytes, int flags, long deadline) {
        try (NewValue value = cursor.prepare(bytes, 0, bytes.length, now)) {
            do {
                open(key);
                try (cursor) {
                    if (value != null && cursor.put(value, flags, deadline)) {
                        return cursor.cas();
                    }
                }
            } while (value != null && cursor.makeRoom());
            return 0;
        }
    }

    Found get(String key) {
        boolean found = open(key);
        try (cursor) {
            if (!found) {
                return null;
            }
            byte[] value = new byte[(int) cursor.valueLength()];
            cursor.copyValue(value, 0);
            cursor.markRead();
            return new Found(value, cursor.flags(), cursor.deadline(), cursor.cas());
        }
    }

    PinnedValue pin(String key) {
        boolean found = open(key);
        try (cursor) {
            return found ? cursor.pin() : null;
        }
    }

    boolean touch(String key, long deadline) {
        do {
            boolean found = open(key);
            try (cursor) {
                if (!found || cursor.expireAt(deadline)) {
                    return found;
                }
            }
        } while (cursor.makeRoom());
        throw new AssertionError("no room to touch " + key);
    }

    void delete(String key) {
        boolean found = open(key);
        try (cursor) {
            if (found) {
                cursor.remove();
            }
        }
    }
}
