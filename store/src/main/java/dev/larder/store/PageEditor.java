package dev.larder.store;

import static dev.larder.store.Pages.IntField.NEXT;

import org.jspecify.annotations.Nullable;

/**
 * Gives a cursor's open item a value of whole pages, which may then be changed in place. Such a change must renew the item's CAS token. A
 * method that finds no room has changed nothing, as with {@link Cursor#put}.
 */
public final class PageEditor {
    private final Store store;
    private final Cursor cursor;
    private final PagedValue value;

    public PageEditor(Store store, Cursor cursor) {
        this.store = store;
        this.cursor = cursor;
        value = new PagedValue(store.pages);
    }

    /** For reading only. */
    public PagedValue view() {
        value.lookAt(Item.chain(cursor.item, cursor.header), Item.chainPages(cursor.item, cursor.header));
        return value;
    }

    /** Stores so many zero bytes under the open key, as a collection. */
    public @Nullable PagedValue putBlank(int bytes, int flags, long deadline) {
        return putChain(bytes >> store.pages.shift, 0, flags, deadline) ? view() : null;
    }

    /** Makes the value this long, if it is shorter. One that has readers is copied first, so that they keep their version. */
    public @Nullable PagedValue edit(int bytes) {
        int chain = Item.chain(cursor.item, cursor.header);
        int pageCount = Item.chainPages(cursor.item, cursor.header);
        int more = Math.max(0, (bytes >> store.pages.shift) - pageCount);
        if (store.pool.hasReaders(chain)) {
            return putChain(pageCount + more, pageCount, cursor.flags(), cursor.deadline()) ? view() : null;
        }
        if (more > 0) {
            int[] fresh = takeLinked(more);
            if (fresh == null) {
                return null;
            }
            store.pool.extend(chain, fresh[0], fresh[more - 1], more);
            Item.chainPages(cursor.item, pageCount + more);
            cursor.shard.countChain(cursor.item, more);
        }
        return view();
    }

    private int @Nullable [] takeLinked(int count) {
        int[] fresh = store.pool.take(count);
        cursor.writer.pagesWanted = count;
        for (int i = 0; fresh != null && i < count; i++) {
            Memory.zero(store.pages.address(fresh[i]), store.pages.pageBytes);
            store.pages.set(fresh[i], NEXT, i + 1 < count ? fresh[i + 1] : 0);
        }
        return fresh;
    }

    private boolean putChain(int count, int keptPages, int flags, long deadline) {
        int[] fresh = takeLinked(count);
        if (fresh == null) {
            return false;
        }
        for (int i = 0, page = Item.chain(cursor.item, cursor.header);
                i < keptPages;
                i++, page = store.pages.get(page, NEXT)) {
            Memory.copy(store.pages.address(page), store.pages.address(fresh[i]), store.pages.pageBytes);
        }
        store.pool.holdBriefly(count);
        store.pool.seal(fresh[0], fresh[count - 1], count);
        try (var chain = new NewValue(store)) {
            chain.chain = fresh[0];
            chain.chainPages = count;
            if (!cursor.put(chain, flags, deadline)) {
                cursor.writer.pagesWanted += count;
                return false;
            }
        }
        cursor.markCollection();
        return true;
    }
}
