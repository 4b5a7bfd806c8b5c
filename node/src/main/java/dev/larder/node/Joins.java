package dev.larder.node;

import static java.util.Objects.requireNonNull;

import dev.larder.net.server.Exchange;
import dev.larder.protocol.Command;
import dev.larder.protocol.Mode;
import dev.larder.protocol.Options;
import dev.larder.protocol.Result;
import dev.larder.protocol.Status;
import dev.larder.store.Cursor;
import dev.larder.store.NewValue;
import dev.larder.store.PinnedValue;
import dev.larder.store.Store;
import dev.larder.store.Upload;
import org.jspecify.annotations.Nullable;

/**
 * append and prepend. A short result is built under the key's lock. A long one is built outside it, from a pinned
 * version, and is published only if that version is still the item's; otherwise it is built again. Versions are not told
 * apart by CAS token, which a client can set to the same for a new value, or renew without end for an old one.
 */
final class Joins implements Items.Step {
    private final Items items;
    private final Cursor cursor;

    private @Nullable NewValue added;
    private long maxBytes;

    /** Set by a step that wants the long way, to the old value if there is one. */
    private boolean mustBuild;

    private @Nullable PinnedValue old;
    private @Nullable NewValue built;

    Joins(Items items) {
        this.items = items;
        cursor = items.cursor;
    }

    void execute(Exchange exchange, NewValue value, long maxLength) {
        added = value;
        maxBytes = maxLength;
        try {
            do {
                mustBuild = false;
                items.run(this, exchange);
            } while (mustBuild && build(exchange));
        } finally {
            dropAttempt();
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
        long length = oldLength + requireNonNull(added).length();
        int flags = found ? cursor.flags() : command.flags;
        long deadline = found ? cursor.deadline() : items.deadline(command.vivifyExpiry);
        if (length > maxBytes) {
            result.status = Status.NOT_STORED;
            return true;
        }
        if (length <= Store.MAX_SHORT_VALUE_BYTES) {
            joinInScratch(found, command, (int) oldLength);
            return items.putScratch((int) length, flags, deadline) && stored(command, result);
        }
        if (built != null && (old == null ? !found : found && cursor.stillHas(old))) {
            return cursor.put(built, flags, deadline) && stored(command, result);
        }
        dropAttempt();
        old = found ? cursor.pin() : null;
        mustBuild = !found || old != null;
        if (!mustBuild) {
            items.failForMemory(result);
        }
        return true;
    }

    private void joinInScratch(boolean found, Command command, int oldLength) {
        boolean append = command.mode == Mode.APPEND;
        try (PinnedValue bytes = requireNonNull(added).read()) {
            int addedLength = (int) bytes.remaining();
            if (found) {
                cursor.copyValue(items.scratch, append ? 0 : addedLength);
            }
            bytes.read(items.scratch, append ? oldLength : 0, addedLength);
        }
    }

    private boolean stored(Command command, Result result) {
        items.applyNewCas(command);
        result.cas = cursor.cas();
        result.size = cursor.valueLength();
        return true;
    }

    private boolean build(Exchange exchange) {
        boolean append = exchange.command.mode == Mode.APPEND;
        try (Upload upload = cursor.beginUpload();
                PinnedValue bytes = requireNonNull(added).read()) {
            if (copy(append ? old : bytes, upload) && copy(append ? bytes : old, upload)) {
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

    private void dropAttempt() {
        if (old != null) {
            old.close();
            old = null;
        }
        if (built != null) {
            built.close();
            built = null;
        }
    }
}
