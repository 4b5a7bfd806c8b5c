package dev.larder.node;

import dev.larder.net.stats.Counter;
import dev.larder.protocol.Command;
import dev.larder.protocol.Decimals;
import dev.larder.protocol.Mode;
import dev.larder.protocol.Options;
import dev.larder.protocol.Output;
import dev.larder.protocol.Result;
import dev.larder.protocol.Status;
import dev.larder.store.Cursor;
import dev.larder.store.Store;
import java.util.Arrays;

/** memcached's counters: unsigned, wrapping on the way up and stopping at 0 on the way down. */
final class Arithmetic implements Items.Step {
    private final Items items;
    private final Cursor cursor;
    private final Decimals decimals = new Decimals();
    private final Output digits = new Output(32);

    Arithmetic(Items items) {
        this.items = items;
        cursor = items.cursor;
    }

    @Override
    public boolean apply(boolean found, Command command, Result result) {
        boolean up = command.mode == Mode.INCREMENT;
        if (!found) {
            if (command.has(Options.VIVIFY)) {
                return put(command, result, command.initial, 0, false);
            }
            items.counters.count(up ? Counter.INCR_MISSES : Counter.DECR_MISSES);
            result.status = Status.NOT_FOUND;
            return true;
        }
        long length = cursor.valueLength();
        if (length == 0 || length > Store.MAX_SHORT_VALUE_BYTES) {
            result.status = Status.NOT_NUMERIC;
            return true;
        }
        if (command.cas != 0 && items.casDiffers(command)) {
            result.status = Status.EXISTS;
            return true;
        }
        cursor.copyValue(items.scratch, 0);
        decimals.failed = false;
        long old = decimals.counter(items.scratch, 0, (int) length);
        if (decimals.failed) {
            result.status = Status.NOT_NUMERIC;
            return true;
        }
        long lower = Long.compareUnsigned(old, command.number) < 0 ? 0 : old - command.number;
        if (!put(command, result, up ? old + command.number : lower, (int) length, true)) {
            return false;
        }
        items.counters.count(up ? Counter.INCR_HITS : Counter.DECR_HITS);
        return true;
    }

    /** As in memcached, a number that fits where the old one was is padded with spaces, and keeps the item's marks. */
    private boolean put(Command command, Result result, long number, int oldLength, boolean found) {
        digits.clear();
        digits.putUnsigned(number);
        int length = Math.max(oldLength, digits.length);
        System.arraycopy(digits.data, 0, items.scratch, 0, digits.length);
        Arrays.fill(items.scratch, digits.length, length, (byte) ' ');

        boolean inPlace = length == oldLength;
        boolean stale = inPlace && cursor.isStale();
        boolean tokenSent = inPlace && cursor.tokenSent();
        boolean fetched = inPlace && cursor.wasFetched();
        long before = found ? cursor.deadline() : Store.NEVER;
        long deadline = !found
                ? items.deadlineOfCreated(command)
                : command.has(Options.TOUCH) ? items.deadline(command.expiry) : before;
        if (!items.putScratch(length, found ? cursor.flags() : 0, deadline)) {
            return false;
        }
        cursor.mark(stale, tokenSent);
        if (fetched) {
            cursor.markRead();
        }
        items.applyNewCas(command);
        result.number = number;
        result.cas = cursor.cas();
        result.ttlMillis = items.reportedTtl(command, found, before);
        return true;
    }
}
