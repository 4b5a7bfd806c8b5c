package dev.larder.node.collections;

import dev.larder.protocol.redis.Members;
import dev.larder.protocol.redis.Scores;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.function.BiPredicate;
import org.jspecify.annotations.Nullable;

/** A small collection, as one run of bytes. Each entry is its member's length and its value's, in 2 bytes each, and then the two. */
final class PackedMembers implements Members {
    static final int ENTRY_BYTES = 4;
    static final int MAX_BYTES = 0xffff;

    final byte[] bytes = new byte[MAX_BYTES];
    int length;
    boolean changed;
    private boolean sorted;
    private int size;

    /** For when the first {@code usedBytes} have been filled. */
    void open(int usedBytes, boolean isSorted) {
        length = usedBytes;
        sorted = isSorted;
        changed = false;
        size = 0;
        for (int at = 0; at < length; at = next(at)) {
            size++;
        }
    }

    private int number(int at) {
        return (bytes[at] & 0xff) << 8 | (bytes[at + 1] & 0xff);
    }

    private int valueAt(int entry) {
        return entry + ENTRY_BYTES + number(entry);
    }

    private int next(int entry) {
        return valueAt(entry) + number(entry + 2);
    }

    private byte[] member(int entry) {
        return Arrays.copyOfRange(bytes, entry + ENTRY_BYTES, valueAt(entry));
    }

    private byte[] value(int entry) {
        return Arrays.copyOfRange(bytes, valueAt(entry), next(entry));
    }

    /** Returns the length if it is absent. */
    private int find(byte[] member) {
        int at = 0;
        while (at < length
                && !(number(at) == member.length
                        && Arrays.equals(bytes, at + ENTRY_BYTES, valueAt(at), member, 0, member.length))) {
            at = next(at);
        }
        return at;
    }

    @Override
    public int size() {
        return size;
    }

    @Override
    public byte @Nullable [] get(byte[] member) {
        int at = find(member);
        return at < length ? value(at) : null;
    }

    @Override
    public boolean put(byte[] member, byte[] value) {
        int at = find(member);
        boolean isNew = at >= length;
        if (!isNew) {
            cut(at);
        }
        if (sorted) {
            at = 0;
            while (at < length && Scores.compare(member(at), value(at), member, value) < 0) {
                at = next(at);
            }
        }
        int entryBytes = ENTRY_BYTES + member.length + value.length;
        System.arraycopy(bytes, at, bytes, at + entryBytes, length - at);
        ByteBuffer.wrap(bytes, at, entryBytes)
                .putShort((short) member.length)
                .putShort((short) value.length)
                .put(member)
                .put(value);
        length += entryBytes;
        size++;
        changed = true;
        return isNew;
    }

    private void cut(int entry) {
        int end = next(entry);
        System.arraycopy(bytes, end, bytes, entry, length - end);
        length -= end - entry;
        size--;
        changed = true;
    }

    @Override
    public boolean remove(byte[] member) {
        int at = find(member);
        boolean found = at < length;
        if (found) {
            cut(at);
        }
        return found;
    }

    @Override
    public void visit(int from, int to, Visitor visitor) {
        for (int place = 0, at = 0; place < to; place++, at = next(at)) {
            if (place >= from) {
                visitor.visit(member(at), value(at));
            }
        }
    }

    @Override
    public int countWhile(BiPredicate<byte[], byte[]> test) {
        int count = 0;
        for (int at = 0; at < length && test.test(member(at), value(at)); at = next(at)) {
            count++;
        }
        return count;
    }

    @Override
    public long scan(long cursor, int count, Visitor visitor) {
        visit(0, size, visitor);
        return 0;
    }
}
