package dev.larder.node;

import dev.larder.net.stats.Counter;
import dev.larder.protocol.Command;
import dev.larder.protocol.Options;
import dev.larder.protocol.Result;
import dev.larder.protocol.Status;
import dev.larder.store.Cursor;

/** delete and md, which may instead empty an item or mark it stale. */
final class Deletes implements Items.Step {
    private final Items items;
    private final Cursor cursor;

    Deletes(Items items) {
        this.items = items;
        cursor = items.cursor;
    }

    @Override
    public boolean seesCollections(Command command) {
        return !command.has(Options.KEEP_ITEM | Options.INVALIDATE);
    }

    @Override
    public boolean apply(boolean found, Command command, Result result) {
        if (command.has(Options.BACKUP)) {
            if (found) {
                cursor.remove();
            }
            return true;
        }
        if (!found || items.casDiffers(command)) {
            items.counters.count(Counter.DELETE_MISSES);
            result.status = found ? Status.EXISTS : Status.NOT_FOUND;
            return true;
        }
        if (command.has(Options.KEEP_ITEM)) {
            if (!items.putScratch(0, command.flags, items.deadline(command.expiry))) {
                return false;
            }
            items.applyNewCas(command);
        }
        if (command.has(Options.INVALIDATE)) {
            if (command.has(Options.TOUCH) && !cursor.expireAt(items.deadline(command.expiry))) {
                return false;
            }
            cursor.mark(true, false);
            cursor.renewCas();
            items.applyNewCas(command);
            return true;
        }
        if (!command.has(Options.KEEP_ITEM)) {
            cursor.remove();
        }
        items.counters.count(Counter.DELETE_HITS);
        return true;
    }
}
