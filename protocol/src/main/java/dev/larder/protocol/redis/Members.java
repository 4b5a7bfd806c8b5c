package dev.larder.protocol.redis;

import java.util.ArrayList;
import java.util.List;
import java.util.function.BiPredicate;
import org.jspecify.annotations.Nullable;

/**
 * A hash, a set or a sorted set. Each member has a value: a hash's is the user's, a set's is empty, and a sorted set's is its
 * {@linkplain Scores score}. A sorted set is in the order of its scores, and the others in some order that only a change alters.
 */
public interface Members {
    /** Is shown a member and its value. */
    interface Visitor {
        void visit(byte[] member, byte[] value);
    }

    @SuppressWarnings("ArrayRecordComponent") // Entries are never compared.
    record Entry(byte[] member, byte[] value) {}

    int size();

    byte @Nullable [] get(byte[] member);

    /** Returns whether the member is new. */
    boolean put(byte[] member, byte[] value);

    boolean remove(byte[] member);

    /** Shows those from the place {@code from} up to but not including {@code to}. */
    void visit(int from, int to, Visitor visitor);

    /** How many of a sorted set's members pass the test, which must hold up to some place and not after it. */
    int countWhile(BiPredicate<byte[], byte[]> test);

    /** Shows about {@code count} members, and returns where to go on. A scan from 0 to 0 shows every member that is there throughout. */
    long scan(long cursor, int count, Visitor visitor);

    default List<Entry> list(int from, int to) {
        var entries = new ArrayList<Entry>();
        visit(from, to, (member, value) -> entries.add(new Entry(member, value)));
        return entries;
    }
}
