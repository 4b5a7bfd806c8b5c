package dev.larder.node;

import dev.larder.net.stats.Counter;
import dev.larder.protocol.Command;
import dev.larder.protocol.Expiry;
import dev.larder.protocol.Options;
import dev.larder.protocol.Result;
import dev.larder.protocol.Status;
import dev.larder.store.Cursor;
import dev.larder.store.Store;

/** get, gat, touch and mg, with the leases by which one client is chosen to refill an item. */
final class Reads implements Items.Step {
    private final Items items;
    private final Cursor cursor;

    Reads(Items items) {
        this.items = items;
        cursor = items.cursor;
    }

    @Override
    public boolean apply(boolean found, Command command, Result result) {
        if (!found && !command.has(Options.VIVIFY)) {
            result.status = Status.NOT_FOUND;
            count(command, false);
            return true;
        }
        if (found && items.isTooBulky(command, result)) {
            return true;
        }
        long deadlineBefore = found ? cursor.deadline() : Store.NEVER;
        if (!found) {
            if (!items.putScratch(0, 0, items.deadlineOfCreated(command))) {
                return false;
            }
            items.applyNewCas(command);
        } else if (command.has(Options.TOUCH) && !items.expireAt(command, items.deadline(command.expiry))) {
            return false;
        }
        result.flags = cursor.flags();
        result.marks |= cursor.isCollection() ? Result.COLLECTION : 0;
        result.cas = cursor.cas();
        boolean unchanged = command.has(Options.COMPARE_CAS) && command.cas == result.cas;
        if (command.has(Options.WANT_VALUE) && !unchanged) {
            if (!items.readValue(command, result)) {
                return true;
            }
        } else {
            result.size = cursor.valueLength();
        }
        if (command.has(Options.WANT_DETAILS)) {
            result.ttlMillis = items.reportedTtl(command, found, deadlineBefore);
            result.number = result.ttlMillis == Result.NO_TTL ? 0 : items.unixMillis(cursor.deadline());
            result.idleSeconds = cursor.idleSeconds();
            result.marks |= cursor.wasFetched() ? Result.FETCHED : 0;
        }
        if (command.has(Options.LEASES)) {
            lease(command, result, !found, deadlineBefore);
        }
        if (!command.has(Options.NO_BUMP)) {
            cursor.markRead();
        }
        count(command, true);
        return true;
    }

    private void lease(Command command, Result result, boolean created, long deadlineBefore) {
        result.marks |= cursor.isStale() ? Result.STALE : 0;
        if (cursor.tokenSent()) {
            result.marks |= Result.TOKEN_SENT;
            return;
        }
        long deadline = command.has(Options.RECACHE_BEFORE_TOUCH) ? deadlineBefore : cursor.deadline();
        boolean expiresSoon = command.has(Options.RECACHE)
                && command.recacheExpiry != Expiry.NEVER
                && deadline < items.deadline(command.recacheExpiry);
        if (created || cursor.isStale() || expiresSoon) {
            result.marks |= Result.WON;
            cursor.mark(cursor.isStale(), true);
        }
    }

    private void count(Command command, boolean hit) {
        if (command.has(Options.INSPECT)) {
            items.counters.count(Counter.CMD_META);
        } else if (command.has(Options.TOUCH) && (hit || !command.has(Options.LEASES))) {
            items.counters.count(Counter.CMD_TOUCH);
            items.counters.count(hit ? Counter.TOUCH_HITS : Counter.TOUCH_MISSES);
        } else {
            items.counters.count(Counter.CMD_GET);
            items.counters.count(hit ? Counter.GET_HITS : Counter.GET_MISSES);
        }
    }
}
