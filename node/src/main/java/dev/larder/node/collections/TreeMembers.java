package dev.larder.node.collections;

import com.dynatrace.hash4j.hashing.Hasher64;
import com.dynatrace.hash4j.hashing.Hashing;
import dev.larder.protocol.redis.Members;
import dev.larder.protocol.redis.Scores;
import dev.larder.store.PagedValue;
import java.util.Arrays;
import java.util.function.BiPredicate;
import java.util.function.IntUnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * A large collection, which is changed in place. Its entries are {@link Blocks} in a {@link Treap} that is ordered by their members'
 * hashes, and for a sorted set in a second that is ordered by score.
 *
 * <pre>
 * the owner's part of the header      an entry
 *  4  seed                             4  the member's hash
 *  4  root by hash                     4  the member's length
 *  4  root by score                    4  the value's length
 *                                     12  links by hash
 *                                     12  links by score, in a sorted set
 *                                      n  the member, and then the value
 * </pre>
 */
final class TreeMembers implements Members {
    private static final int SEED = Blocks.OWNERS_AT;
    private static final int MEMBER_LENGTH = 4;
    private static final int VALUE_LENGTH = 8;
    private static final int LINKS = 12;
    private static final int MAX_HEADER_BYTES = LINKS + 2 * Treap.LINKS_BYTES;

    final Blocks blocks;
    boolean changed;
    private final PagedValue bytes;
    private final Hasher64 hasher;
    private final Treap byHash;
    private final @Nullable Treap byScore;
    private final int headerBytes;

    TreeMembers(PagedValue bytes, boolean sorted) {
        this.bytes = bytes;
        blocks = new Blocks(bytes);
        int seed = bytes.getInt(SEED);
        hasher = Hashing.komihash5_0(seed);
        byHash = new Treap(bytes, SEED + 4, LINKS, seed);
        byScore = sorted ? new Treap(bytes, SEED + 8, LINKS + Treap.LINKS_BYTES, seed) : null;
        headerBytes = LINKS + (sorted ? 2 : 1) * Treap.LINKS_BYTES;
    }

    /** The bytes must be zero. */
    static TreeMembers format(PagedValue bytes, boolean sorted, int seed) {
        new Blocks(bytes).format();
        bytes.putInt(SEED, seed);
        return new TreeMembers(bytes, sorted);
    }

    /** The most that so many entries can take, whose members and values have so many bytes in all. */
    static long roomFor(long count, long totalBytes) {
        return Blocks.roomFor(count, totalBytes + count * MAX_HEADER_BYTES);
    }

    /** Never negative, so that it can be a scan's cursor. */
    private int hash(byte[] member) {
        return (int) (hasher.hashBytesToLong(member) >>> 33);
    }

    private byte[] member(int entry) {
        return bytes.read(entry + headerBytes, bytes.getInt(entry + MEMBER_LENGTH));
    }

    private int valueAt(int entry) {
        return entry + headerBytes + bytes.getInt(entry + MEMBER_LENGTH);
    }

    private byte[] value(int entry) {
        return bytes.read(valueAt(entry), bytes.getInt(entry + VALUE_LENGTH));
    }

    private int entryBytes(int entry) {
        return valueAt(entry) - entry + bytes.getInt(entry + VALUE_LENGTH);
    }

    private IntUnaryOperator hashOrder(byte[] member) {
        int hash = hash(member);
        return entry -> hash != bytes.getInt(entry)
                ? Integer.compare(hash, bytes.getInt(entry))
                : Arrays.compare(member, member(entry));
    }

    private IntUnaryOperator scoreOrder(byte[] member, byte[] value) {
        return entry -> Scores.compare(member, value, member(entry), value(entry));
    }

    @Override
    public int size() {
        return byHash.size();
    }

    @Override
    public byte @Nullable [] get(byte[] member) {
        int entry = byHash.find(hashOrder(member));
        return entry == 0 ? null : value(entry);
    }

    @Override
    public boolean put(byte[] member, byte[] value) {
        IntUnaryOperator order = hashOrder(member);
        int old = byHash.find(order);
        int size = headerBytes + member.length + value.length;
        boolean inPlace = old != 0 && Blocks.rounded(entryBytes(old)) == Blocks.rounded(size);
        if (old != 0) {
            unlink(old, member, inPlace);
        }
        int entry = inPlace ? old : blocks.take(size);
        bytes.putInt(entry, hash(member));
        bytes.putInt(entry + MEMBER_LENGTH, member.length);
        bytes.putInt(entry + VALUE_LENGTH, value.length);
        bytes.write(entry + headerBytes, member);
        bytes.write(valueAt(entry), value);
        if (!inPlace) {
            byHash.insert(entry, order);
        }
        if (byScore != null) {
            byScore.insert(entry, scoreOrder(member, value));
        }
        changed = true;
        return old == 0;
    }

    private void unlink(int entry, byte[] member, boolean staysByHash) {
        if (byScore != null) {
            byScore.remove(entry, scoreOrder(member, value(entry)));
        }
        if (!staysByHash) {
            byHash.remove(entry, hashOrder(member));
            blocks.give(entry, entryBytes(entry));
        }
        changed = true;
    }

    @Override
    public boolean remove(byte[] member) {
        int entry = byHash.find(hashOrder(member));
        if (entry != 0) {
            unlink(entry, member, false);
        }
        return entry != 0;
    }

    private Treap inOrder() {
        return byScore == null ? byHash : byScore;
    }

    @Override
    public void visit(int from, int to, Visitor visitor) {
        inOrder().visit(from, to, entry -> visitor.visit(member(entry), value(entry)));
    }

    @Override
    public int countWhile(BiPredicate<byte[], byte[]> test) {
        return inOrder().countWhile(entry -> test.test(member(entry), value(entry)));
    }

    /** The cursor is the least hash that is still to be shown. A page never ends between members of one hash. */
    @Override
    public long scan(long cursor, int count, Visitor visitor) {
        int from = byHash.countWhile(entry -> bytes.getInt(entry) < cursor);
        long[] next = {Long.MAX_VALUE};
        int last = (int) Math.min((long) from + count, size()) - 1;
        byHash.visit(last, last + 1, entry -> next[0] = bytes.getInt(entry) + 1L);
        int to = byHash.countWhile(entry -> bytes.getInt(entry) < next[0]);
        byHash.visit(from, to, entry -> visitor.visit(member(entry), value(entry)));
        return to == size() ? 0 : next[0];
    }
}
