package dev.larder.store;

import static dev.larder.store.Pages.IntField.NEXT;

import java.nio.ByteBuffer;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** One version of a value, readable without any lock until it is closed, even if it is replaced or evicted. */
public final class PinnedValue implements AutoCloseable {
    private final Store store;
    private final long chainBytes;
    private final ByteBuffer tail;
    private int chain;
    private int page;
    private long position;

    PinnedValue(Store store, int chain, int chainPages, ByteBuffer tail) {
        this.store = store;
        this.chain = chain;
        this.tail = tail;

        page = chain;
        chainBytes = (long) chainPages << store.pages.shift;
    }

    /** A chain is never changed, nor reused while it is pinned, so its first page stands for all its bytes. */
    boolean consistsOf(int otherChain, ByteBuffer otherTail) {
        return chain == otherChain && tail.equals(otherTail);
    }

    public long remaining() {
        return chainBytes + tail.limit() - position;
    }

    /** Copies the next {@code count} bytes, which must not be more than remain. */
    public void read(byte[] target, int offset, int count) {
        advance(target, offset, count);
    }

    /**
     * Passes over the next bytes, at most {@code limit}, and gives them where they lie, good until this is closed. Null
     * if they are in a tail that is on the heap.
     */
    public @Nullable ByteBuffer view(int limit) {
        if (position >= chainBytes) {
            if (!tail.isDirect()) {
                return null;
            }
            ByteBuffer bytes = tail.slice((int) (position - chainBytes), (int) Math.min(limit, remaining()));
            skip(bytes.remaining());
            return bytes;
        }
        Pages pages = store.pages;
        int used = (int) (position & (pages.pageBytes - 1));
        long most = Math.min(limit, chainBytes - position);
        long length = (long) pages.pageBytes - used;
        for (int last = page; length < most && pages.get(last, NEXT) == last + 1; last++) {
            length += pages.pageBytes;
        }
        ByteBuffer bytes = Memory.view(pages.address(page) + used, (int) Math.min(length, most));
        skip(bytes.remaining());
        return bytes;
    }

    public void skip(long count) {
        advance(null, 0, count);
    }

    private void advance(byte @Nullable [] target, int offset, long count) {
        Objects.checkFromIndexSize(0, count, remaining());
        Pages pages = store.pages;
        while (count > 0 && position < chainBytes) {
            int used = (int) (position & (pages.pageBytes - 1));
            int piece = (int) Math.min(count, pages.pageBytes - used);
            if (target != null) {
                Memory.read(pages.address(page) + used, target, offset, piece);
                offset += piece;
            }
            position += piece;
            count -= piece;
            if (used + piece == pages.pageBytes) {
                page = pages.get(page, NEXT);
            }
        }
        if (target != null && count > 0) {
            tail.get((int) (position - chainBytes), target, offset, (int) count);
        }
        position += count;
    }

    @Override
    public void close() {
        if (chain != 0) {
            store.pool.removeReader(chain);
        }
        chain = 0;
        position = chainBytes + tail.limit();
    }
}
