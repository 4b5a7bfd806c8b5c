package dev.larder.node.collections;

import dev.larder.protocol.redis.CallError;
import dev.larder.protocol.redis.Keyspace;
import dev.larder.protocol.redis.Members;
import dev.larder.protocol.redis.ValueType;
import dev.larder.store.Cursor;
import dev.larder.store.PageEditor;
import dev.larder.store.PagedValue;
import dev.larder.store.Store;
import java.util.List;
import java.util.function.Consumer;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/** Reads and changes the collection under a cursor's open key. One that is shorter than a page is {@linkplain PackedMembers packed}, and any other is a {@linkplain TreeMembers tree}. */
public final class StoredCollections {
    private static final long MAX_BYTES = 1 << 30;

    /** A packed collection is searched from its start for each member that a command adds. */
    private static final int MAX_ADDED_TO_PACKED = 1024;

    private final Store store;
    private final Cursor cursor;
    private final RandomGenerator random;
    private final PageEditor pages;
    private final PackedMembers packed = new PackedMembers();

    public StoredCollections(Store store, Cursor cursor, RandomGenerator random) {
        this.store = store;
        this.cursor = cursor;
        this.random = random;
        pages = new PageEditor(store, cursor);
    }

    /** The members are good until the cursor is closed, and must not be changed. */
    public Members read(boolean found, ValueType type) {
        if (found && ValueType.of(cursor.isCollection(), cursor.flags()) != type) {
            throw new CallError(CallError.WRONG_TYPE);
        }
        if (found && cursor.valueLength() >= PagedValue.UNIT_BYTES) {
            return new TreeMembers(pages.view(), type == ValueType.ZSET);
        }
        if (found) {
            cursor.copyValue(packed.bytes, 0);
        }
        packed.open(found ? (int) cursor.valueLength() : 0, type == ValueType.ZSET);
        return packed;
    }

    /** As {@link Keyspace#change} describes. Returns false, with no member changed, if there is no room. */
    public boolean change(boolean found, ValueType type, int addedMembers, long addedBytes, Consumer<Members> change) {
        Members members = read(found, type);
        long deadline = found ? cursor.deadline() : Store.NEVER;
        long room = TreeMembers.roomFor(addedMembers, addedBytes);
        if (members instanceof TreeMembers tree) {
            PagedValue bytes = pages.edit(lengthFor(tree.blocks.top() + room));
            return bytes != null && changeTree(new TreeMembers(bytes, type == ValueType.ZSET), type, change);
        }
        if (addedMembers > MAX_ADDED_TO_PACKED
                || packed.length + addedBytes + (long) PackedMembers.ENTRY_BYTES * addedMembers
                        > PackedMembers.MAX_BYTES) {
            TreeMembers tree = putTree(packed.list(0, packed.size()), room, type, deadline);
            return tree != null && changeTree(tree, type, change);
        }
        change.accept(packed);
        return !packed.changed || putPacked(found, type, deadline);
    }

    private boolean putPacked(boolean found, ValueType type, long deadline) {
        if (packed.length > Store.MAX_SHORT_VALUE_BYTES) {
            return putTree(packed.list(0, packed.size()), 0, type, deadline) != null;
        }
        if (packed.size() == 0) {
            if (found) {
                cursor.remove();
            }
            return true;
        }
        boolean stored = cursor.put(packed.bytes, packed.length, type.code, deadline);
        if (stored) {
            cursor.markCollection();
        }
        return stored;
    }

    private @Nullable TreeMembers putTree(List<Members.Entry> entries, long room, ValueType type, long deadline) {
        long bytes = entries.stream()
                .mapToLong(entry -> (long) entry.member().length + entry.value().length)
                .sum();
        PagedValue blank = pages.putBlank(
                lengthFor(Blocks.FIRST_BLOCK + TreeMembers.roomFor(entries.size(), bytes) + room), type.code, deadline);
        if (blank == null) {
            return null;
        }
        TreeMembers tree = TreeMembers.format(blank, type == ValueType.ZSET, random.nextInt());
        entries.forEach(entry -> tree.put(entry.member(), entry.value()));
        return tree;
    }

    private int lengthFor(long bytes) {
        if (bytes > Math.min(MAX_BYTES, store.limitBytes() / 2)) {
            throw new CallError("OOM a collection may take half of the node's memory, and 1 GiB, at most");
        }
        return Math.ceilDiv((int) bytes, PagedValue.UNIT_BYTES) * PagedValue.UNIT_BYTES;
    }

    private boolean changeTree(TreeMembers tree, ValueType type, Consumer<Members> change) {
        try {
            change.accept(tree);
        } finally {
            if (tree.changed) {
                cursor.renewCas();
            }
            cursor.markRead();
            shrink(tree, type);
        }
        return true;
    }

    /** Writes a tree that is mostly empty anew. If there is no room for that just now, a later change will. */
    private void shrink(TreeMembers tree, ValueType type) {
        int usedBytes = tree.blocks.usedBytes();
        if (usedBytes == 0) {
            cursor.remove();
        } else if (usedBytes < Store.MAX_SHORT_VALUE_BYTES / 2) {
            packed.open(0, type == ValueType.ZSET);
            tree.visit(0, tree.size(), packed::put);
            putPacked(true, type, cursor.deadline());
        } else if (cursor.valueLength() > 4L * usedBytes + 2 * PagedValue.UNIT_BYTES) {
            putTree(tree.list(0, tree.size()), 0, type, cursor.deadline());
        }
    }
}
