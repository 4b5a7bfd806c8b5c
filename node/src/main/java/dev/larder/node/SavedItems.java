package dev.larder.node;

import dev.larder.net.runtime.Clock;
import dev.larder.store.Cursor;
import dev.larder.store.NewValue;
import dev.larder.store.PinnedValue;
import dev.larder.store.Store;
import dev.larder.store.Upload;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.StreamCorruptedException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * A store's items as a stream that does not depend on how the store lays them out. Numbers are big-endian, and times
 * are milliseconds after the save, or -1 for never.
 *
 * <pre>
 *  8  Unix time of the save, in milliseconds
 *  8  time of a delayed flush
 * each item:
 *  2  key length; 0xffff ends the stream
 *  1  marks: 1 fetched, 2 stale, 4 token sent, 8 collection
 *  4  flags
 *  4  seconds since the last access
 *  8  CAS token
 *  8  time of expiry
 *  8  value length
 *  n  key, then value
 * </pre>
 */
public final class SavedItems {
    private static final int END = 0xffff;
    private static final int ITEM_HEADER_BYTES = 33;
    private static final int FETCHED = 1;
    private static final int STALE = 2;
    private static final int TOKEN_SENT = 4;
    private static final int COLLECTION = 8;
    private static final long NEVER = -1;

    private final Store store;
    private final Cursor cursor;
    private final long nowMillis;
    private final long unixMillis;
    private final ByteBuffer header = ByteBuffer.allocate(ITEM_HEADER_BYTES);
    private final byte[] key = new byte[Store.MAX_KEY_BYTES];
    private final byte[] buffer = new byte[Items.MAX_COPIED_BYTES];
    private long count;

    public SavedItems(Store store, Clock clock) {
        this.store = store;
        cursor = store.newCursor();
        nowMillis = clock.nowMillis();
        unixMillis = nowMillis + clock.unixOffsetMillis();
    }

    public long write(DataOutputStream out) throws IOException {
        store.maintain(nowMillis);
        out.writeLong(unixMillis);
        out.writeLong(timeLeft(store.flushAt()));
        try {
            long position = 0;
            do {
                position = cursor.scan(position, Integer.MAX_VALUE, nowMillis, _ -> writeItem(out));
            } while (position != 0);
        } catch (UncheckedIOException e) {
            throw e.getCause();
        }
        out.writeShort(END);
        return count;
    }

    private void writeItem(DataOutputStream out) {
        byte[] itemKey = cursor.copyKey();
        int marks = (cursor.wasFetched() ? FETCHED : 0)
                | (cursor.isStale() ? STALE : 0)
                | (cursor.tokenSent() ? TOKEN_SENT : 0)
                | (cursor.isCollection() ? COLLECTION : 0);
        header.clear()
                .put((byte) marks)
                .putInt(cursor.flags())
                .putInt(cursor.idleSeconds())
                .putLong(cursor.cas());
        header.putLong(timeLeft(cursor.deadline())).putLong(cursor.valueLength());
        try {
            out.writeShort(itemKey.length);
            out.write(header.array());
            out.write(itemKey);
            writeValue(out);
            count++;
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private void writeValue(DataOutputStream out) throws IOException {
        if (cursor.valueLength() <= buffer.length) {
            cursor.copyValue(buffer, 0);
            out.write(buffer, 0, (int) cursor.valueLength());
            return;
        }
        try (PinnedValue value = cursor.pin()) {
            if (value == null) {
                throw new IOException("a value is too large for the present memory limit");
            }
            while (value.remaining() > 0) {
                int piece = (int) Math.min(buffer.length, value.remaining());
                value.read(buffer, 0, piece);
                out.write(buffer, 0, piece);
            }
        }
    }

    private long timeLeft(long deadline) {
        return deadline == Store.NEVER ? NEVER : Math.max(nowMillis, deadline) - nowMillis;
    }

    /** Returns how many items the stream had. Those that have expired or do not fit are passed over. */
    public long read(DataInputStream in) throws IOException {
        long elapsedMillis = Math.max(0, unixMillis - in.readLong());
        long flushAt = deadline(in.readLong(), elapsedMillis);
        for (int keyLength = in.readUnsignedShort(); keyLength != END; keyLength = in.readUnsignedShort()) {
            in.readFully(header.array());
            long length = header.getLong(ITEM_HEADER_BYTES - Long.BYTES);
            if (keyLength > key.length || length < 0) {
                throw new StreamCorruptedException();
            }
            in.readFully(key, 0, keyLength);
            try (NewValue value = readValue(in, length)) {
                if (value != null) {
                    put(keyLength, value, elapsedMillis);
                }
            }
            count++;
        }
        store.flush(flushAt, nowMillis);
        return count;
    }

    private @Nullable NewValue readValue(DataInputStream in, long length) throws IOException {
        if (length <= buffer.length) {
            in.readFully(buffer, 0, (int) length);
            return cursor.prepare(buffer, 0, (int) length, nowMillis);
        }
        try (Upload upload = cursor.beginUpload()) {
            boolean fits = length < store.limitBytes();
            for (long left = length; left > 0; left -= buffer.length) {
                int piece = (int) Math.min(buffer.length, left);
                in.readFully(buffer, 0, piece);
                fits = fits && upload.write(buffer, 0, piece, nowMillis);
            }
            return fits ? upload.finish() : null;
        }
    }

    private void put(int keyLength, NewValue value, long elapsedMillis) {
        int marks = header.clear().get();
        int flags = header.getInt();
        int idleSeconds = header.getInt() + (int) (elapsedMillis / 1000);
        long cas = header.getLong();
        long deadline = deadline(header.getLong(), elapsedMillis);
        if (deadline <= nowMillis) {
            return;
        }
        do {
            cursor.open(key, keyLength, store.hash(key, keyLength), nowMillis);
            try (cursor) {
                if (cursor.put(value, flags, deadline)) {
                    cursor.cas(cas);
                    if ((marks & COLLECTION) != 0) {
                        cursor.markCollection();
                    }
                    cursor.mark((marks & STALE) != 0, (marks & TOKEN_SENT) != 0);
                    cursor.backdate(idleSeconds, (marks & FETCHED) != 0);
                    return;
                }
            }
        } while (cursor.makeRoom());
    }

    private long deadline(long timeLeft, long elapsedMillis) {
        return timeLeft == NEVER ? Store.NEVER : nowMillis + timeLeft - elapsedMillis;
    }
}
