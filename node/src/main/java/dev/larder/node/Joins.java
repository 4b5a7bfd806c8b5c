package dev.larder.node;

import dev.larder.net.Exchange;
import dev.larder.protocol.Command;
import dev.larder.protocol.Mode;
import dev.larder.protocol.Options;
import dev.larder.protocol.Result;
import dev.larder.protocol.Slice;
import dev.larder.protocol.Status;
import dev.larder.protocol.WireLimits;
import dev.larder.store.Cursor;
import dev.larder.store.NewValue;
import dev.larder.store.PinnedValue;
import dev.larder.store.Store;
import dev.larder.store.Upload;
import org.jspecify.annotations.Nullable;

/**
 * append and prepend. A short result is built under the key's lock. A long one is built outside it, from a pinned
 * version, and is published only if that version is still the item's; otherwise it is built again.
 */
final class Joins implements Items.Step {
    private final Items items;
    private final Cursor cursor;
    private final WireLimits limits;

    /** Set by a step that wants the long way, to the old value if there is one. */
    private boolean mustBuild;

    private @Nullable PinnedValue old;
    private @Nullable NewValue built;
    private boolean builtOnItem;
    private long builtOnCas;

    Joins(Items items, WireLimits limits) {
        this.items = items;
        this.limits = limits;
        cursor = items.cursor;
    }

    void execute(Exchange exchange) {
        try {
            do {
                mustBuild = false;
                items.run(this, exchange);
            } while (mustBuild && build(exchange));
        } finally {
            dropBuilt();
        }
    }

    @Override
    public boolean apply(boolean found, Command command, Result result) {
        if (!found && !command.has(Options.VIVIFY)) {
            result.status = Status.NOT_STORED;
            return true;
        }
        if (found && command.cas != 0 && items.casDiffers(command)) {
            result.status = Status.EXISTS;
            return true;
        }
        long oldLength = found ? cursor.valueLength() : 0;
        long length = oldLength + command.value.length;
        int flags = found ? cursor.flags() : command.flags;
        long deadline = found ? cursor.deadline() : items.deadline(command.vivifyExpiry);
        if (!limits.fits(command.keyLength, flags, length)) {
            result.status = Status.NOT_STORED;
            return true;
        }
        if (length <= Store.MAX_SHORT_VALUE_BYTES) {
            joinInScratch(found, command, (int) oldLength);
            return items.putScratch((int) length, flags, deadline) && stored(command, result);
        }
        if (built != null
                && built.length() == length
                && builtOnItem == found
                && (!found || builtOnCas == cursor.cas())) {
            return cursor.put(built, flags, deadline) && stored(command, result);
        }
        builtOnItem = found;
        builtOnCas = found ? cursor.cas() : 0;
        old = found ? cursor.pin() : null;
        mustBuild = !found || old != null;
        if (!mustBuild) {
            items.failForMemory(result);
        }
        return true;
    }

    private void joinInScratch(boolean found, Command command, int oldLength) {
        Slice added = command.value;
        boolean append = command.mode == Mode.APPEND;
        if (found) {
            cursor.copyValue(items.scratch, append ? 0 : added.length);
        }
        System.arraycopy(added.array, added.offset, items.scratch, append ? oldLength : 0, added.length);
    }

    private boolean stored(Command command, Result result) {
        items.applyNewCas(command);
        result.cas = cursor.cas();
        result.size = cursor.valueLength();
        return true;
    }

    private boolean build(Exchange exchange) {
        dropBuilt();
        Slice added = exchange.command.value;
        boolean append = exchange.command.mode == Mode.APPEND;
        try (Upload upload = cursor.beginUpload();
                PinnedValue pinned = old) {
            old = null;
            if ((!append || copy(pinned, upload))
                    && upload.write(added.array, added.offset, added.length, items.now())
                    && (append || copy(pinned, upload))) {
                built = upload.finish();
                return true;
            }
        }
        items.failForMemory(exchange.result);
        return false;
    }

    private boolean copy(@Nullable PinnedValue from, Upload to) {
        while (from != null && from.remaining() > 0) {
            int piece = (int) Math.min(from.remaining(), items.scratch.length);
            from.read(items.scratch, 0, piece);
            if (!to.write(items.scratch, 0, piece, items.now())) {
                return false;
            }
        }
        return true;
    }

    private void dropBuilt() {
        if (built != null) {
            built.close();
            built = null;
        }
    }
}
